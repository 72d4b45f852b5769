//! [`Isa`] on AVX2 and AVX-512, through `pulp`'s safe intrinsics.

use std::arch::x86_64::{__m128i, __m256d, __m512d, _CMP_LT_OQ};

use pulp::cast;
use pulp::x86::{V3, V4};

use super::lanes::{Block, Isa, Shorts};

macro_rules! on_both_halves {
    ($($method:ident($isa:ident, $a:ident $(, $b:ident)?) => $value:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $a: [__m256d; 2] $(, $b: [__m256d; 2])?) -> [__m256d; 2] {
            let $isa = self;
            [
                { let $a = $a[0]; $(let $b = $b[0];)? $value },
                { let $a = $a[1]; $(let $b = $b[1];)? $value },
            ]
        }
    )*};
}

impl Isa for V3 {
    type Register = [__m256d; 2];

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }

    on_both_halves! {
        add(isa, a, b) => isa.avx._mm256_add_pd(a, b);
        sub(isa, a, b) => isa.avx._mm256_sub_pd(a, b);
        mul(isa, a, b) => isa.avx._mm256_mul_pd(a, b);
        div(isa, a, b) => isa.avx._mm256_div_pd(a, b);
        min(isa, a, b) => isa.avx._mm256_min_pd(a, b);
        max(isa, a, b) => isa.avx._mm256_max_pd(a, b);
        and(isa, a, b) => isa.avx._mm256_and_pd(a, b);
        or(isa, a, b) => isa.avx._mm256_or_pd(a, b);
        sqrt(isa, a) => isa.avx._mm256_sqrt_pd(a);
        less(isa, a, b) => isa.avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b);
        to_exponent(isa, a) => cast(isa.avx2._mm256_slli_epi64::<52>(cast(a)));
        exponent(isa, a) => cast(isa.avx2._mm256_srli_epi64::<52>(cast(a)));
    }

    #[inline(always)]
    fn read(self, block: &Block) -> Self::Register {
        cast(*block)
    }

    #[inline(always)]
    fn write(self, a: Self::Register) -> Block {
        cast(a)
    }

    #[inline(always)]
    fn join(self, [low, _]: Self::Register, [_, high]: Self::Register) -> Self::Register {
        [low, high]
    }

    #[inline(always)]
    fn total(self, [low, high]: Self::Register) -> f64 {
        let four = self.avx._mm256_add_pd(low, high);
        let (low, high) =
            (self.avx._mm256_castpd256_pd128(four), self.avx._mm256_extractf128_pd::<1>(four));
        let [even, odd]: [f64; 2] = cast(self.sse2._mm_add_pd(low, high));
        even + odd
    }

    #[inline(always)]
    fn integer_products<const A: usize>(
        self,
        mut a: [&[Shorts]; A],
        mut b: [&[Shorts]; 4],
    ) -> [[i32; 4]; A] {
        let (avx2, length) = (self.avx2, a[0].len());
        for vector in &mut a {
            *vector = &vector[..length];
        }
        for vector in &mut b {
            *vector = &vector[..length];
        }
        let mut sums = [[self.avx._mm256_setzero_si256(); 4]; A];
        for i in 0..length {
            for (sums, a) in sums.iter_mut().zip(a) {
                for (sum, b) in sums.iter_mut().zip(b) {
                    *sum =
                        avx2._mm256_add_epi32(*sum, avx2._mm256_madd_epi16(cast(a[i]), cast(b[i])));
                }
            }
        }
        let mut totals = [[0; 4]; A];
        for (totals, [c, d, e, f]) in totals.iter_mut().zip(sums) {
            let halves =
                avx2._mm256_hadd_epi32(avx2._mm256_hadd_epi32(c, d), avx2._mm256_hadd_epi32(e, f));
            let [low, high]: [__m128i; 2] = cast(halves);
            *totals = cast(self.sse2._mm_add_epi32(low, high));
        }
        totals
    }
}

macro_rules! on_the_register {
    ($($method:ident($isa:ident, $($a:ident),*) => $value:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $($a: __m512d),*) -> __m512d {
            let $isa = self;
            $value
        }
    )*};
}

impl Isa for V4 {
    type Register = __m512d;

    const IS_NARROW: bool = false;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }

    on_the_register! {
        add(isa, a, b) => isa.avx512f._mm512_add_pd(a, b);
        sub(isa, a, b) => isa.avx512f._mm512_sub_pd(a, b);
        mul(isa, a, b) => isa.avx512f._mm512_mul_pd(a, b);
        div(isa, a, b) => isa.avx512f._mm512_div_pd(a, b);
        min(isa, a, b) => isa.avx512f._mm512_min_pd(a, b);
        max(isa, a, b) => isa.avx512f._mm512_max_pd(a, b);
        and(isa, a, b) => isa.avx512dq._mm512_and_pd(a, b);
        or(isa, a, b) => isa.avx512dq._mm512_or_pd(a, b);
        join(isa, a, b) => isa.avx512f._mm512_mask_blend_pd(0xF0, a, b);
        sqrt(isa, a) => isa.avx512f._mm512_sqrt_pd(a);
        less(isa, a, b) => {
            let mask = isa.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b);
            cast(isa.avx512dq._mm512_movm_epi64(mask))
        };
        to_exponent(isa, a) => cast(isa.avx512f._mm512_slli_epi64::<52>(cast(a)));
        exponent(isa, a) => cast(isa.avx512f._mm512_srli_epi64::<52>(cast(a)));
    }

    #[inline(always)]
    fn read(self, block: &Block) -> __m512d {
        cast(*block)
    }

    #[inline(always)]
    fn write(self, a: __m512d) -> Block {
        cast(a)
    }

    #[inline(always)]
    fn total(self, a: __m512d) -> f64 {
        V3::total(*self, cast(a))
    }

    #[inline(always)]
    fn integer_products<const A: usize>(
        self,
        a: [&[Shorts]; A],
        b: [&[Shorts]; 4],
    ) -> [[i32; 4]; A] {
        V3::integer_products(*self, a, b)
    }
}
