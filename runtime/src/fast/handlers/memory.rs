//! Accesses of computed addresses, and of the input and the output buffer.

use std::ptr::with_exposed_provenance_mut;

use super::compute::compute;
use super::{ACCUMULATOR, Cpu, FAR, FORMS, NEAR, Source, load, pair, sink, store};
use crate::fast::op::{Access, Args, Compute, Context, Handler, Op, Operand};
use crate::fast::place::Place;
use crate::ir::Width;
use crate::layout::header;

/// A copy or a fill of more bytes is left to the plain interpreter, which accounts for its time.
const MAX_BULK: u64 = 2048;

/// What is multiplied by the size of the value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    Nothing,
    /// The operand, before anything is added: an array is indexed in a space of bytes.
    Operand,
    /// The index, after it is checked: the space's addresses name values.
    Index,
}

/// How a load or a store finds its bytes.
pub struct Addressing {
    pub address: Source,
    /// Whether the index wraps at 32 bits.
    pub narrow: bool,
    pub scale: Scale,
    pub plus: i32,
    pub last: u32,
    pub start: usize,
}

impl Addressing {
    fn with(&self, run: Handler, address: Operand, value: Operand) -> Op {
        let Self { plus, last, start, .. } = *self;
        Op { run, args: Args { access: Access { value, address, plus, last, start } } }
    }
}

impl Cpu {
    methods! {
        /// The host address of an access, if that is inside its window.
        fn reach<const W: u8, const NARROW: bool>(self: Self, kind: u8, scale: u8) -> Option<usize> {
            let access = &(*self.op).args.access;
            let before = if scale == Scale::Operand as u8 { W } else { 0 };
            let after = if scale == Scale::Index as u8 { W } else { 0 };
            let operand = match NARROW {
                true => self.source::<2>(kind, access.address, 0),
                false => self.source::<3>(kind, access.address, 0),
            };
            let sum = (operand << before).wrapping_add(access.plus as u64);
            let index = if NARROW { sum & 0xFFFF_FFFF } else { sum };
            if index > access.last as u64 {
                return None;
            }
            Some(access.start.wrapping_add((index as usize) << after))
        }
    }
}

/// Loads a value of this width, for a place of that width or of 64 bits.
pub fn load_from(at: &Addressing, width: Width, to: Option<Place>) -> Op {
    handler!(fn run<
        const W: u8, const FROM: u8, const NARROW: bool, const SCALE: u8, const TO: u8, const KEPT: u8
    >(cpu) {
        match cpu.reach::<W, NARROW>(FROM, SCALE) {
            Some(address) => cpu.give::<KEPT>(TO, (*cpu.op).args.access.value, load::<W>(address)),
            None => cpu.stop(),
        }
    });
    let ((source, address), (kind, operand)) = (at.address.encode(true), sink(to));
    if let Some(to) = to.filter(|to| to.width != Width::W64) {
        let (source, address) = at.address.encode(false);
        let run = choose!(run::<W, FROM, NARROW, SCALE, FAR, W>;
            W: [0, 1, 2] = width,
            FROM: [FAR, ACCUMULATOR] = source,
            NARROW: bool = at.narrow,
            SCALE: [0, 1, 2] = at.scale,
        );
        return at.with(run, address, to.into());
    }
    let run = choose!(run::<W, FROM, NARROW, SCALE, TO, 3>;
        W: Width = width,
        FROM: [FAR, NEAR, ACCUMULATOR] = source,
        NARROW: bool = at.narrow,
        SCALE: [0, 1, 2] = at.scale,
        TO: [FAR, NEAR, ACCUMULATOR] = kind,
    );
    at.with(run, address, operand)
}

/// Stores a value, of which an immediate one is 32 signed bits. In a window that `has_code`, it stops
/// at decoded code.
pub fn store_to(at: &Addressing, width: Width, value: Source, has_code: bool) -> Op {
    handler!(fn run<
        const W: u8, const FORM: u8, const NARROW: bool, const SCALE: u8, const CODE: bool
    >(cpu) {
        let ([first, second], value) = (const { FORMS[FORM as usize] }, (*cpu.op).args.access.value);
        let Some(address) = cpu.reach::<W, NARROW>(first, SCALE) else { return cpu.stop() };
        if CODE && load::<W>(address.wrapping_add((*cpu.cx).to_code_map)) != 0 {
            return cpu.stop();
        }
        store::<W>(address, cpu.source::<W>(second, value, value.0 as u64));
        cpu.next()
    });
    let (form, [address, value], _) = pair([at.address, value], has_code);
    let run = match has_code {
        true => choose!(run::<W, FORM, NARROW, SCALE, true>;
            W: Width = width,
            FORM: [0, 1, 2, 3, 4, 5, 6, 7, 8] = form,
            NARROW: bool = at.narrow,
            SCALE: [0, 1] = at.scale,
        ),
        false => choose!(run::<W, FORM, NARROW, SCALE, false>;
            W: Width = width,
            FORM: [0, 1, 2, 3, 4] = form,
            NARROW: bool = at.narrow,
            SCALE: [0, 1, 2] = at.scale,
        ),
    };
    at.with(run, address, value)
}

/// Copies bytes within a window of bytes, or fills them. The operands are as in the IR.
pub fn bulk(copies: bool, window: u16, operands: [Place; 3]) -> Op {
    /// Says whether it could do the work.
    #[inline(never)]
    unsafe fn work(
        cx: &Context,
        window: usize,
        copies: bool,
        to: u64,
        from: u64,
        len: u64,
    ) -> bool {
        let window = &cx.windows[window];
        let room = (window.bytes.len() as u64).checked_sub(len).filter(|_| len <= MAX_BULK);
        let find = |address: u64| {
            let index = address.checked_sub(window.first).filter(|&index| Some(index) <= room)?;
            Some(with_exposed_provenance_mut::<u8>(cx.memory + window.bytes.start + index as usize))
        };
        let (Some(to), len) = (find(to), len as usize) else { return false };
        // SAFETY: `find` gives only ranges inside the window. The code map is as long as that, and is
        // followed by more than a word of padding.
        unsafe {
            if window.has_code {
                let marks = to.addr().wrapping_add(cx.to_code_map);
                let words = (0..len / 8).fold(0, |any, word| any | load::<3>(marks + 8 * word));
                let rest = load::<3>(marks + len / 8 * 8) & !(u64::MAX << (len % 8 * 8));
                if words | rest != 0 {
                    return false;
                }
            }
            if copies {
                return find(from).map(|from| to.copy_from(from, len)).is_some();
            }
            to.write_bytes(from as u8, len);
        }
        true
    }
    handler!(fn run<const COPIES: bool>(cpu) {
        let Compute { from: [to, from, len], constant, .. } = (*cpu.op).args.compute;
        let (to, from, len) = (cpu.get::<3>(to), cpu.get::<3>(from), cpu.get::<3>(len));
        if len != 0 && !work(&*cpu.cx, constant as usize, COPIES, to, from, len) {
            return cpu.stop();
        }
        Cpu { budget: cpu.budget - (((len / 16) as i64) << 16), ..cpu }.next()
    });
    let run = choose!(run::<COPIES>; COPIES: bool = copies,);
    compute(run, Operand::default(), operands.map(Operand::from), window.into())
}

/// Takes a byte from the input buffer, if that has one.
pub fn input(to: Place) -> Op {
    handler!(fn run(cpu) {
        let memory = (*cpu.cx).memory;
        let next = load::<3>(memory + header::INPUT_NEXT);
        if next >= load::<3>(memory + header::INPUT_END) {
            return cpu.stop();
        }
        store::<3>(memory + header::INPUT_NEXT, next + 1);
        cpu.give::<3>(FAR, (*cpu.op).args.compute.to, 256 + load::<0>(memory + next as usize))
    });
    compute(run, to.into(), Default::default(), 0)
}

/// Adds a byte to the output buffer, if the device need not hear of it.
pub fn output(value: Place) -> Op {
    handler!(fn run(cpu) {
        let memory = (*cpu.cx).memory;
        let next = load::<3>(memory + header::OUTPUT_NEXT);
        if next >= load::<3>(memory + header::OUTPUT_END) {
            return cpu.stop();
        }
        store::<3>(memory + header::OUTPUT_NEXT, next + 1);
        store::<0>(memory + next as usize, cpu.get::<0>((*cpu.op).args.compute.from[0]));
        cpu.next()
    });
    compute(run, Operand::default(), [value.into(); 3], 0)
}
