#!/usr/bin/env bash
# Translates the math from Rust to Coq, and checks the theorems of proofs/coq/Statements.v about it, their examples,
# and that the translation agrees with the Rust. With --theorems, checks only those, and only what has changed.
source "$(dirname "$0")/setup.sh"
fail() { echo "error: $1" >&2 && exit 1; }
[[ $* == "" || $* == --theorems ]] || fail "usage: prove.sh [--theorems]"

# The standard library's real numbers rest on these.
allowed="ClassicalDedekindReals.sig_forall_dec
ClassicalDedekindReals.sig_not_dec
FunctionalExtensionality.functional_extensionality_dep"

need coqc --no-install-recommends coq libcoq-stdlib
need make make
need_python translate/requirements.txt

! grep -nwE 'Admitted|admit|give_up|Abort|Axioms?|Parameters?|Conjectures?|Unset|bypass_check' proofs/coq/*.v ||
  fail "the lines above leave something unproved"

build=$target/proofs
[[ $* ]] || rm -rf "$build"
mkdir -p "$build"
cp -p proofs/coq/*.v "$build"
"$python" -m translate coq "$build"
goal=(Proved.vo Primitives.vo)
if [[ ! $* ]]; then
  cargo run --quiet --locked -p clp-samples -- "$build" 30
  goal+=(Samples.vo Examples.vo)
fi

cd "$build"
coq_makefile -Q . Clp ./*.v -o Makefile
# A proof that no longer fits the code must fail, and not search for ever.
make --jobs 2 --no-print-directory COQEXTRAFLAGS='-set "Default Timeout=60"' "${goal[@]}"

report=$(coqc -Q . Clp Assumptions.v)
# Each axiom starts a line, and so does any notice of a check that was turned off.
used=$(grep -v '^Axioms:$' <<<"$report" | grep -oE '^[^ ]+' | sort -u)
printf 'The theorems rest on these axioms:\n%s\n' "$used"
! grep -vxF "$allowed" <<<"$used" || fail "the axioms on the lines above are not allowed"
[[ $* ]] || echo "The translation agrees with the Rust on $(grep -c '^Goal' Samples.v) seeded calls."
echo "Proved, in $SECONDS s."
