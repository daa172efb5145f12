#!/usr/bin/env bash
# Plants each fault of proofs/faults.txt in turn, in a copy of the math. Each must compile, change a result, translate,
# and then break a proof. A fault is four lines: its name, its file, the text, and what replaces it.
# Usage: plant-faults.sh [PATTERN], to plant only those whose name matches.
source "$(dirname "$0")/setup.sh"
fail() { cat "$log" >&2 && echo "error: $1" >&2 && exit 1; }

copy=$target/faults/source log=$target/faults/last.log
rm -rf "$copy" && mkdir -p "$copy"
git ls-files --cached --others --exclude-standard | tar -cf - --ignore-failed-read -T - | tar -xmf - -C "$copy"
export CARGO_TARGET_DIR=$target/faults/target
cd "$copy"

# Usage: results DIRECTORY
results() { mkdir -p "$1" && cargo run --quiet --locked -p clp-samples -- "$1" 3000 >"$log" 2>&1; }
proves() { scripts/prove.sh --theorems >"$log" 2>&1 </dev/null; }

results ../sound && proves || fail "the proofs fail without any fault"
planted=0 caught=0
while read -r name && read -r file && read -r text && read -r fault; do
  read -r _ || true
  [[ $name =~ ${1:-.} ]] || continue
  file=crates/math/src/$file
  source=$(<"$file")
  printf '%s\n' "${source/"$text"/"$fault"}" >"$file"
  moved=0
  if ! results ../faulty; then
    verdict="DOES NOT RUN"
  elif ! moved=$(grep -c '^>' <(diff ../{sound,faulty}/Samples.v)); then
    verdict="CHANGES NOTHING"
  elif proves; then
    verdict=SURVIVES
  else
    verdict=$(grep -m1 -B3 '^Error' "$log" | sed -nE 's|^File "./([A-Za-z0-9]+\.v)", line ([0-9]+).*|fails at \1:\2|p')
    [[ $verdict == fails* && $verdict != *Code* ]] || verdict="DOES NOT REACH THE PROOFS"
  fi
  [[ $verdict != fails* ]] || caught=$((caught + 1))
  printf '%s\n' "$source" >"$file"
  planted=$((planted + 1))
  echo "$verdict: $name ($moved results move)"
done <proofs/faults.txt
echo "The proofs fail on $caught of $planted faults, in $SECONDS s."
((caught == planted && planted > 0))
