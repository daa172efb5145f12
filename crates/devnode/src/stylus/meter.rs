//! Rewrites a function body so that it pays ink and counts its stack depth.

use wasm_encoder::{
    BlockType, Function, InstructionSink,
    reencode::{Reencode, RoundtripReencoder},
};
use wasmparser::{FuncType, FunctionBody, Operator};

use super::{
    Refusal, ensure,
    prices::{ends_piece, price},
};

const PIECE_INK: u64 = 2450;
const BULK_BYTE_INK: i64 = 100;

/// The values of the `stop` global when a check fails.
pub const OUT_OF_INK: i32 = 1;
pub const OUT_OF_STACK: i32 = 2;

/// The module around a function.
pub struct Meter<'a> {
    pub wasm: &'a [u8],
    pub types: &'a [FuncType],
    /// The type of each function, imports first.
    pub function_types: &'a [u32],
    /// The first of the four added globals: ink, stop, stack and scratch.
    pub first_global: u32,
    /// The import that pays for `memory.grow`, unless the memory is fixed.
    pub pay_for_grow: Option<u32>,
}

/// An operator, its bytes, its ink and its effect on the stack.
struct Step<'a>(Operator<'a>, &'a [u8], u64, i32);

impl Meter<'_> {
    fn ink(&self) -> u32 {
        self.first_global
    }

    fn stop(&self) -> u32 {
        self.first_global + 1
    }

    fn stack(&self) -> u32 {
        self.first_global + 2
    }

    fn scratch(&self) -> u32 {
        self.first_global + 3
    }

    /// The metered body, and how many operators Nitro's own rewriting would give it. If `counter`
    /// names a global, the function adds its ink there.
    pub fn rewrite(&self, body: &FunctionBody, counter: Option<u32>) -> Result<(Function, u64), Refusal> {
        let (mut locals, mut local_count) = (Vec::new(), 0);
        for group in body.get_locals_reader()? {
            let (count, ty) = group?;
            local_count += count;
            locals.push((count, RoundtripReencoder.val_type(ty)?));
        }
        ensure(local_count <= 348, "too many locals")?;
        let steps = self.read(body)?;
        let height = self.peak_height(&steps);
        ensure(height <= 4096, "the operand stack is too high")?;
        let words = height + local_count as i32 + 4;

        let mut function = Function::new(locals);
        let mut operators = steps.len() as u64 + 17;
        let mut code = function.instructions();
        code.global_get(self.stack()).i32_const(words).i32_le_u();
        self.stop_if(&mut code, OUT_OF_STACK);
        self.move_stack(&mut code, -words);

        let mut remaining = steps.len();
        for piece in steps.split_inclusive(|step| ends_piece(&step.0)) {
            let ink = piece.iter().fold(PIECE_INK, |sum, step| sum.saturating_add(step.2));
            self.charge(&mut function.instructions(), counter, |code| _ = code.i64_const(ink as i64));
            operators += 12;
            for Step(operator, bytes, ..) in piece {
                remaining -= 1;
                operators += self.before(&mut function.instructions(), operator, words, counter);
                if remaining == 0 {
                    self.move_stack(&mut function.instructions(), words);
                }
                function.raw(bytes.iter().copied());
            }
        }
        ensure(operators <= 65536, "a function has too many operators")?;
        Ok((function, operators))
    }

    fn read<'a>(&'a self, body: &FunctionBody<'a>) -> Result<Vec<Step<'a>>, Refusal> {
        let (mut reader, mut steps) = (body.get_operators_reader()?, Vec::new());
        while !reader.eof() {
            let (operator, start) = reader.read_with_offset()?;
            let priced = price(&operator, |ty| self.types[ty as usize].params().len() as u64);
            let (ink, effect) =
                priced.ok_or_else(|| format!("the operator {operator:?} is not supported"))?;
            steps.push(Step(operator, &self.wasm[start..reader.original_position()], ink, effect));
        }
        Ok(steps)
    }

    /// Emits what goes in front of an operator, and returns Nitro's count of it.
    fn before(
        &self,
        code: &mut InstructionSink,
        operator: &Operator,
        words: i32,
        counter: Option<u32>,
    ) -> u64 {
        match (operator, self.pay_for_grow) {
            (Operator::Return, _) => {
                self.move_stack(code, words);
                4
            }
            (Operator::MemoryCopy { .. } | Operator::MemoryFill { .. }, _) => {
                code.global_set(self.scratch()).global_get(self.scratch());
                self.charge(code, counter, |code| {
                    code.global_get(self.scratch()).i64_extend_i32_u().i64_const(BULK_BYTE_INK).i64_mul();
                });
                17
            }
            (Operator::MemoryGrow { .. }, Some(pay)) => {
                code.global_set(self.scratch())
                    .global_get(self.scratch())
                    .global_get(self.scratch())
                    .call(pay);
                4
            }
            _ => 0,
        }
    }

    /// Takes the ink that `amount` pushes, or stops.
    fn charge(
        &self,
        code: &mut InstructionSink,
        counter: Option<u32>,
        amount: impl Fn(&mut InstructionSink),
    ) {
        amount(code.global_get(self.ink()));
        self.stop_if(code.i64_lt_u(), OUT_OF_INK);
        amount(code.global_get(self.ink()));
        code.i64_sub().global_set(self.ink());
        if let Some(counter) = counter {
            amount(code.global_get(counter));
            code.i64_add().global_set(counter);
        }
    }

    fn stop_if(&self, code: &mut InstructionSink, reason: i32) {
        code.if_(BlockType::Empty).i32_const(reason).global_set(self.stop()).unreachable().end();
    }

    fn move_stack(&self, code: &mut InstructionSink, words: i32) {
        code.global_get(self.stack()).i32_const(words).i32_add().global_set(self.stack());
    }

    /// The peak operand height in one linear pass, counting the metering's own operands.
    fn peak_height(&self, steps: &[Step]) -> i32 {
        let (mut height, mut peak, mut scopes) = (0, 2, vec![0]);
        for (index, Step(operator, _, _, effect)) in steps.iter().enumerate() {
            let callee = match operator {
                Operator::Call { function_index } => Some(self.function_types[*function_index as usize]),
                Operator::CallIndirect { type_index, .. } => Some(*type_index),
                _ => None,
            };
            if let Some(ty) = callee.map(|ty| &self.types[ty as usize]) {
                height += ty.results().len() as i32;
                peak = peak.max(height);
                height -= ty.params().len() as i32;
            }
            if matches!(operator, Operator::MemoryCopy { .. } | Operator::MemoryFill { .. }) {
                peak = peak.max(height + 3);
            }
            height = (height + effect).max(0);
            match operator {
                Operator::Block { blockty } | Operator::Loop { blockty } | Operator::If { blockty } => {
                    height += i32::from(*blockty != wasmparser::BlockType::Empty);
                    scopes.push(height);
                }
                Operator::Else => height = scopes.last().copied().unwrap_or(0),
                Operator::End => height = scopes.pop().unwrap_or(0),
                _ => {}
            }
            let next_piece = ends_piece(operator) && index + 1 < steps.len();
            peak = peak.max(height + 2 * i32::from(next_piece));
        }
        peak
    }
}
