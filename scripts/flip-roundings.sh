#!/usr/bin/env bash
# Flips each rounding direction of the math and the contracts in turn, in a copy of the source. Each flip
# must fail to compile or fail a test. Usage: flip-roundings.sh [PATTERN], to flip only in matching paths.
source "$(dirname "$0")/setup.sh"

copy=$target/flips/source
rm -rf "$copy" && mkdir -p "$copy"
git ls-files --cached --others --exclude-standard | tar -cf - -T - | tar -xmf - -C "$copy"
export CLP_SHARED=${CLP_SHARED:-$PWD/../shared} CARGO_TARGET_DIR=$target/flips/target
export CARGO_PROFILE_DEV_OPT_LEVEL=1 CARGO_PROFILE_DEV_DEBUG=false
cd "$copy"

# Prints file, line, column, word and opposite for each direction outside comments, imports and tests.
sites() {
  find crates/math/src src contracts -name '*.rs' | sort | grep -E "${1:-.}" | xargs awk '
    BEGIN {
      split("Up Down Down Up S::ROUNDING S::Opposite::ROUNDING S::select S::Opposite::select ::<S> ::<S::Opposite> " \
        "share_math::amounts_in share_math::amounts_out share_math::amounts_out share_math::amounts_in", list, " ")
      for (i = 1; i in list; i += 2) opposite[list[i]] = list[i + 1]
    }
    FNR == 1 { tests = 0 }
    /^#\[cfg\(test\)\]/ { tests = 1 }
    /^ *(pub(\(crate\))? )?use / { importing = 1 }
    !tests && !importing && !/^ *\/\// {
      for (word in opposite)
        for (start = 1; (at = index(substr($0, start), word)) > 0; start += at) {
          column = start + at - 1
          if (word ~ />$/ || (substr($0, column - 1, 1) substr($0, column + length(word), 1)) !~ /[A-Za-z0-9_]/)
            print FILENAME, FNR, column, word, opposite[word]
        }
    }
    /;$/ { importing = 0 }'
}

# Usage: suite FILE [--no-run]
suite() {
  case $1 in
    crates/math/*) timeout 600 cargo test --locked -p clp-math --lib --tests "${@:2}" ;;
    *) timeout 1800 cargo test --locked --release --workspace --test integration "${@:2}" ;;
  esac </dev/null >"$target/flips/last.log" 2>&1
}

survivors=0 checked=
while read -r file line column word opposite; do
  if [[ $checked != "${file%%/*}" ]]; then
    checked=${file%%/*}
    suite "$file" || { cat "$target/flips/last.log" && echo "error: the tests fail without any flip" && exit 1; }
  fi
  cp "$file" ../original
  sed -E "${line}s/^(.{$((column - 1))})$word/\1$opposite/" ../original >"$file"
  if cmp -s "$file" ../original; then
    echo "error: could not flip $file:$line" && exit 1
  fi
  # A flip must not be refused only because its file does not import the other direction.
  [[ $file != crates/math/* || $file == */num/mod.rs ]] || echo 'use crate::num::*;' >>"$file"
  if ! suite "$file" --no-run; then
    verdict="does not compile"
  elif ! suite "$file"; then
    verdict="fails a test"
  else
    verdict=SURVIVES survivors=$((survivors + 1))
  fi
  cp ../original "$file"
  echo "$verdict: $file:$line:$column $word"
done < <(sites "${1:-}")
echo "$survivors flips survive"
((survivors == 0))
