//! A car key's rolling code. The models leave out the buttons, the limit on how far the counter may jump, and
//! resynchronisation.

protoclock::protocol! {
    /// A used code is dead. But one that was jammed and recorded opens the car at any later time, until a newer one
    /// is heard. This is RollJam (Kamkar, DEF CON 2015).
    pub mod counter_only {
        roles Fob, Car;
        counter N;

        1. Fob -> Car: Fob, {N}k(Fob, Car) [newer N];

        prove once: Car injectively agrees with Fob on N;
        refute recent: Car agrees with Fob on N within 1000 h;
    }

    /// The code also holds the time on the fob's clock, which may have drifted. A recorded code lasts `Age` at most.
    pub mod with_a_clock {
        roles Fob, Car;
        param Window = 5 s, Drift = 2 s, Age = 10 s;
        counter N;
        timestamp T lifetime Window;
        offset Fob Drift;

        1. Fob -> Car: Fob, {N, T}k(Fob, Car) [newer N];

        prove once: Car injectively agrees with Fob on N;
        prove recent: Car agrees with Fob on N within Age;
    }
}
