//! Eight `f64` lanes on any instruction set, chosen at run time.

use std::ops::{Add, Div, Mul, Sub};
use std::sync::LazyLock;

/// Lanes in a [`Pack`]. Vectors are padded with zeros to a multiple of it.
pub const LANES: usize = 8;

/// The memory behind one [`Pack`].
pub type Block = [f64; LANES];

/// The 16-bit integers that are multiplied at a time.
pub type Shorts = [i16; SHORTS];

/// Their number.
pub const SHORTS: usize = 16;

/// Primitive operations on eight lanes. Holding a value proves that the processor has them.
#[allow(missing_docs)]
pub trait Isa: Copy {
    type Register: Copy;

    /// Whether a kernel with eight sums runs out of registers, unless it takes half of the lanes at a time.
    const IS_NARROW: bool = true;

    /// Calls `kernel` from a function that is compiled for this instruction set.
    ///
    /// The bound makes a closure written here `FnOnce` and nothing more. Any other closure is called
    /// through a shim that the compiler need not inline. The kernel then ends up in the shim, which
    /// lacks the instruction set, and each addition becomes a function call.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn read(self, block: &Block) -> Self::Register;
    fn write(self, a: Self::Register) -> Block;
    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn div(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn max(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn and(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn or(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sqrt(self, a: Self::Register) -> Self::Register;
    /// All bits set where `a < b`, and none elsewhere.
    fn less(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// Shifts the low bits into the exponent field.
    fn to_exponent(self, a: Self::Register) -> Self::Register;
    /// Shifts the exponent field into the low bits.
    fn exponent(self, a: Self::Register) -> Self::Register;
    /// `((a₀+a₄) + (a₂+a₆)) + ((a₁+a₅) + (a₃+a₇))`.
    fn total(self, a: Self::Register) -> f64;
    /// The first four lanes of `a`, and the last four of `b`.
    fn join(self, a: Self::Register, b: Self::Register) -> Self::Register;

    /// Σ aᵢ·bᵢ, modulo 2³², for each pair of some vectors of one length.
    #[inline(always)]
    fn integer_products<const A: usize>(
        self,
        a: [&[Shorts]; A],
        b: [&[Shorts]; 4],
    ) -> [[i32; 4]; A] {
        let product = |a: &[Shorts], b: &[Shorts]| {
            let pairs = a.as_flattened().iter().zip(b.as_flattened());
            pairs.fold(0_i32, |sum, (&a, &b)| {
                sum.wrapping_add(i32::from(a).wrapping_mul(i32::from(b)))
            })
        };
        a.map(|a| b.map(|b| product(a, b)))
    }

    #[inline(always)]
    fn load(self, block: &Block) -> Pack<Self> {
        Pack(self, self.read(block))
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Pack<Self> {
        self.load(&[value; LANES])
    }
}

/// Eight numbers in registers.
#[derive(Clone, Copy)]
pub struct Pack<I: Isa>(pub I, I::Register);

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<I: Isa> $name for Pack<I> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Pack(self.0, self.0.$method(self.1, other.1))
            }
        }
        impl<I: Isa> $name<f64> for Pack<I> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.0.splat(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

macro_rules! forward {
    ($($method:ident($($other:ident)?)),*) => {$(
        #[doc = concat!("[`Isa::", stringify!($method), "`] in each lane.")]
        #[inline(always)]
        pub fn $method(self $(, $other: Self)?) -> Self {
            Pack(self.0, self.0.$method(self.1 $(, $other.1)?))
        }
    )*};
}

impl<I: Isa> Pack<I> {
    forward!(min(other), max(other), and(other), or(other), less(other), join(other));
    forward!(sqrt(), to_exponent(), exponent());

    /// The lanes as an array.
    #[inline(always)]
    pub fn store(self) -> Block {
        self.0.write(self.1)
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> f64 {
        self.0.total(self.1)
    }

    /// The absolute values.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.and(self.0.splat(f64::from_bits(u64::MAX >> 1)))
    }

    /// Limits each lane to a range. NaN becomes `high`.
    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.min(self.0.splat(high)).max(self.0.splat(low))
    }
}

/// Plain Rust, for any processor.
#[derive(Clone, Copy)]
pub struct Portable;

macro_rules! lanewise {
    ($($method:ident($a:ident $(, $b:ident)?) => $value:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $a: Block $(, $b: Block)?) -> Block {
            let mut result = [0.0; LANES];
            for lane in 0..LANES {
                let $a = $a[lane];
                $(let $b = $b[lane];)?
                result[lane] = $value;
            }
            result
        }
    )*};
}

impl Isa for Portable {
    type Register = Block;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    lanewise! {
        write(a) => a;
        add(a, b) => a + b;
        sub(a, b) => a - b;
        mul(a, b) => a * b;
        div(a, b) => a / b;
        // As on x86, the second operand wins a tie or a NaN.
        min(a, b) => if a < b { a } else { b };
        max(a, b) => if a > b { a } else { b };
        and(a, b) => f64::from_bits(a.to_bits() & b.to_bits());
        or(a, b) => f64::from_bits(a.to_bits() | b.to_bits());
        sqrt(a) => a.sqrt();
        less(a, b) => f64::from_bits(if a < b { u64::MAX } else { 0 });
        to_exponent(a) => f64::from_bits(a.to_bits() << 52);
        exponent(a) => f64::from_bits(a.to_bits() >> 52);
    }

    #[inline(always)]
    fn read(self, block: &Block) -> Block {
        *block
    }

    #[inline(always)]
    fn join(self, a: Block, b: Block) -> Block {
        [a[0], a[1], a[2], a[3], b[4], b[5], b[6], b[7]]
    }

    #[inline(always)]
    fn total(self, a: Block) -> f64 {
        ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]))
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Level {
    /// The widest available, unless `MIC_SIMD` is `scalar` or `avx2`.
    #[inline]
    pub fn current() -> Self {
        static CURRENT: LazyLock<Level> = LazyLock::new(|| {
            let widest = match std::env::var("MIC_SIMD").as_deref() {
                Ok("scalar") => 1,
                Ok("avx2") => 2,
                _ => usize::MAX,
            };
            Level::available().take(widest).last().unwrap_or(Level::Portable)
        });
        *CURRENT
    }

    /// All that are available, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
        ]
        .into_iter()
        .flatten()
    }
}

/// Compiles `body` once for each instruction set, and runs the current one with `isa` bound.
///
/// Whatever `body` calls with a [`Pack`] must be `#[inline(always)]`, and must not be a closure:
/// otherwise it is compiled without the instruction set, and is several times slower than plain code.
/// `scripts/check-inlining.sh` finds such a function in a release build.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorise {
    (|$isa:ident| $body:expr) => {
        $crate::vectorise!($crate::math::lanes::Level::current(), |$isa| $body)
    };
    ($level:expr, |$isa:ident| $body:expr) => {
        match $level {
            $crate::math::lanes::Level::Portable => {
                let $isa = $crate::math::lanes::Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::math::lanes::Level::Avx2($isa) => $crate::math::lanes::Isa::run(
                $isa,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::math::lanes::Level::Avx512($isa) => $crate::math::lanes::Isa::run(
                $isa,
                #[inline(always)]
                || $body,
            ),
        }
    };
}
pub use vectorise;

/// A padded vector as whole blocks.
#[inline(always)]
pub fn blocks(values: &[f64]) -> &[Block] {
    debug_assert_eq!(values.len() % LANES, 0);
    values.as_chunks().0
}

/// A padded vector as whole blocks, to write to.
#[inline(always)]
pub fn blocks_mut(values: &mut [f64]) -> &mut [Block] {
    debug_assert_eq!(values.len() % LANES, 0);
    values.as_chunks_mut().0
}
