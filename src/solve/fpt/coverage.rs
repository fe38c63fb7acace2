//! Lets the tests show that their instances reach the rare steps. Outside tests it compiles to nothing.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Contract,
    Fold,
    /// A state of a flow-augmentation trial.
    Augment,
    /// A flow path that links several branches.
    Jump,
    Colour,
    /// An odd cycle among flow paths.
    FlowCycle,
    /// An odd cycle among the legs of a star.
    LegCycle,
    /// A heavy component with a light child that shares a pair with it.
    Heavy,
}

#[cfg(test)]
thread_local!(static COUNTS: std::cell::RefCell<[u64; 8]> = const { std::cell::RefCell::new([0; 8]) });

impl Step {
    #[inline]
    pub fn note(self) {
        #[cfg(test)]
        COUNTS.with_borrow_mut(|counts| counts[self as usize] += 1);
    }

    /// How often this thread has taken the step.
    #[cfg(test)]
    pub fn count(self) -> u64 {
        COUNTS.with_borrow(|counts| counts[self as usize])
    }
}
