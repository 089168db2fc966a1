//! Runs a loop with the widest vector instructions that this processor has.

/// Calls `work`, compiled for AVX2 where the processor has it and for the target's baseline elsewhere.
/// Only code that is inlined into `work` gains.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the body is safe code, and the line above found the instructions it is compiled to.
            // The baseline has no minimum of 32-bit lanes and no comparison of 64-bit ones.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}
