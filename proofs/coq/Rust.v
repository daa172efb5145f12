(** The meaning of the Rust that the translator accepts. This file is trusted.

    Integers are [Z]. Arrays, slices and iterators are lists. [Option] and [Result] are both [option], so a
    refusal is [None] whatever its reason. A panic returns nothing, so any value may stand for it. *)

From Coq Require Export Bool List ZArith.
Export ListNotations.
#[global] Open Scope Z_scope.

(** * Control *)

Definition bind {A B} (a : A) (rest : A -> B) := rest a.
Definition bind_pair {A B C} (pair : A * B) (rest : A -> B -> C) := let (a, b) := pair in rest a b.
Definition bind_some {A B} (a : option A) (failure : B) (rest : A -> B) :=
  match a with Some a => rest a | None => failure end.

Notation "'let*' x := e 'in' k" := (bind e (fun x => k)) (at level 200, x name, k at level 200).
Notation "'let*' x , y := e 'in' k" := (bind_pair e (fun x y => k)) (at level 200, x name, y name, k at level 200).
Notation "'let?' x := e 'else' f 'in' k" := (bind_some e f (fun x => k)) (at level 200, x name, k at level 200).

(** How one round of a loop ends. *)
Inductive round {State Result} := Next (state : State) | Break (state : State) | Return (result : Result).

Fixpoint for_each {A State Result} (items : list A) (state : State)
    (body : State -> A -> @round State Result) (rest : State -> Result) :=
  match items with
  | [] => rest state
  | item :: items =>
    match body state item with
    | Next state => for_each items state body rest
    | Break state => rest state
    | Return result => result
    end
  end.

(** * Integers *)

Inductive int := Unsigned (bits : Z) | Signed (bits : Z).
Notation u8 := (Unsigned 8).
Notation u32 := (Unsigned 32).
Notation u64 := (Unsigned 64).
Notation u128 := (Unsigned 128).
Notation U256 := (Unsigned 256).
Notation i32 := (Signed 32).
(** As on wasm32. *)
Notation usize := (Unsigned 32).

Definition width_of t := match t with Unsigned n | Signed n => n end.
Definition least t := match t with Unsigned _ => 0 | Signed n => - 2 ^ (n - 1) end.
Definition greatest t := least t + 2 ^ width_of t - 1.
Definition fits t x := (least t <=? x) && (x <=? greatest t).
Definition wrap t x := match t with Unsigned n => x mod 2 ^ n | Signed n => (x - least t) mod 2 ^ n + least t end.

(** What a sum, difference, product or power gives if it overflows. The theorems hold for any answer, and so
    show that no result depends on a wrap. The machine's answer is [wrap]. *)
Class Overflow := overflowed : int -> Z -> Z.
Definition fit {overflow : Overflow} t x := if fits t x then x else overflowed t x.

Definition if_fits t x := if fits t x then Some x else None.
Definition overflowing t x := (wrap t x, negb (fits t x)).
Definition saturating t x := Z.max (least t) (Z.min x (greatest t)).
Definition unbounded_shr t x n := if n <? width_of t then x / 2 ^ n else 0.
Definition bit_len x := if x =? 0 then 0 else Z.log2 x + 1.
Fixpoint even_bits p := match p with xO p => 1 + even_bits p | _ => 0 end.
Definition trailing_zeros t x := match x with Zpos p | Zneg p => even_bits p | Z0 => width_of t end.

(** * Orders *)

Definition then_by first second := match first with Eq => second | order => order end.
Definition compare_pair {A B} (f : A -> A -> comparison) (g : B -> B -> comparison) a b :=
  then_by (f (fst a) (fst b)) (g (snd a) (snd b)).
Definition compare_option {A} (f : A -> A -> comparison) a b :=
  match a, b with Some a, Some b => f a b | None, None => Eq | None, _ => Lt | _, None => Gt end.
Definition is_lt order := match order with Lt => true | _ => false end.
Definition is_eq order := match order with Eq => true | _ => false end.
Definition is_gt order := match order with Gt => true | _ => false end.

(** * Options *)

Definition map_or {A B} (a : option A) (default : B) (f : A -> B) := bind_some a default f.
Definition keep_if {A} (a : option A) (f : A -> bool) := map_or a None (fun x => if f x then a else None).
Definition transpose {A} (a : option (option A)) := map_or a (Some None) (option_map Some).

(** * Lists *)

(** The value that stands for an index out of bounds. *)
Class Any A := any : A.
#[global] Instance any_integer : Any Z := 0.
#[global] Instance any_bool : Any bool := false.
#[global] Instance any_option {A} : Any (option A) := None.
#[global] Instance any_list {A} : Any (list A) := [].
#[global] Instance any_pair {A B} `{Any A} `{Any B} : Any (A * B) := (any, any).

Definition len {A} (l : list A) := Z.of_nat (length l).
Definition item {A} `{Any A} (l : list A) i := nth (Z.to_nat i) l any.
Definition range low high := map (fun i => low + Z.of_nat i) (seq 0 (Z.to_nat (high - low))).
Definition position {A} (l : list A) i := if (0 <=? i) && (i <? len l) then Some i else None.
Definition get {A} `{Any A} (l : list A) i := option_map (item l) (position l i).
Definition update {A} `{Any A} (l : list A) i x := map (fun j => if j =? i then x else item l j) (range 0 (len l)).
Definition chunks {A} (n count : Z) (l : list A) :=
  map (fun i => firstn (Z.to_nat n) (skipn (Z.to_nat (i * n)) l)) (range 0 count).

(** ruint's limbs, which are little-endian. *)
Definition from_limbs := fold_right (fun limb rest => limb + 2 ^ 64 * rest) 0.
Definition to_limbs x := map (fun i => (x / 2 ^ (64 * i)) mod 2 ^ 64) [0; 1; 2; 3].
