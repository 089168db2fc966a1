//! A matrix that grows one point and one constraint at a time, and can be wound back.

use super::Bound;

/// An unknown instant of an [`IncrementalDbm`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Point(pub u16);

impl Point {
    /// The point's position among the points, in the order they were added.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A moment to wind an [`IncrementalDbm`] back to.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot {
    points: usize,
    trail: usize,
}

/// A difference bound matrix that is always tight and non-empty.
#[derive(Clone, Default, Debug)]
pub struct IncrementalDbm {
    points: usize,
    stride: usize,
    /// Row `x`, column `y` bounds `x - y`.
    entries: Vec<Bound>,
    trail: Vec<(Point, Point, Bound)>,
    columns: Vec<(usize, Bound)>,
}

impl IncrementalDbm {
    /// With at most this many points, no sum of bounds overflows.
    pub const MOST_POINTS: usize = 2000;

    /// The number of points.
    pub fn points(&self) -> usize {
        self.points
    }

    /// Adds a point that nothing constrains. Needs fewer than [`Self::MOST_POINTS`] points.
    pub fn add_point(&mut self) -> Point {
        assert!(self.points < Self::MOST_POINTS);
        if self.points == self.stride {
            let stride = (2 * self.stride).max(32);
            let mut entries = vec![Bound::INFINITE; stride * stride];
            for row in 0..self.points {
                entries[row * stride..][..self.points]
                    .copy_from_slice(&self.entries[row * self.stride..][..self.points]);
            }
            (self.stride, self.entries) = (stride, entries);
        }
        // Winding back restores every entry it changed, so an unused row and column are already infinite.
        self.entries[self.points * (self.stride + 1)] = Bound::ZERO;
        self.points += 1;
        Point(self.points as u16 - 1)
    }

    /// The tightest bound on `x - y`.
    #[inline(always)]
    pub fn bound(&self, x: Point, y: Point) -> Bound {
        self.entries[x.index() * self.stride + y.index()]
    }

    /// Adds `x - y` within `bound`, and keeps the matrix tight.
    /// If that would empty it, changes nothing and returns `false`.
    pub fn constrain(&mut self, x: Point, y: Point, bound: Bound) -> bool {
        if self.bound(x, y) <= bound {
            return true;
        }
        if self.bound(y, x).plus(bound) < Bound::ZERO {
            return false;
        }
        // An entry (i, j) can tighten only if both (i, y) and (x, j) do.
        self.columns.clear();
        let (row_x, row_y) = (x.index() * self.stride, y.index() * self.stride);
        for j in 0..self.points {
            let onward = self.entries[row_y + j];
            if bound.plus(onward) < self.entries[row_x + j] {
                self.columns.push((j, onward));
            }
        }
        for i in 0..self.points {
            let row = i * self.stride;
            let to_y = self.entries[row + x.index()].plus(bound);
            if to_y >= self.entries[row + y.index()] {
                continue;
            }
            for &(j, onward) in &self.columns {
                let (through, entry) = (to_y.plus(onward), &mut self.entries[row + j]);
                if through < *entry {
                    self.trail.push((Point(i as u16), Point(j as u16), *entry));
                    *entry = through;
                }
            }
        }
        true
    }

    /// The present moment, for [`Self::restore`].
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { points: self.points, trail: self.trail.len() }
    }

    /// Drops every point and constraint added since `snapshot`.
    pub fn restore(&mut self, snapshot: Snapshot) {
        for (x, y, bound) in self.trail.drain(snapshot.trail..).rev() {
            self.entries[x.index() * self.stride + y.index()] = bound;
        }
        self.points = snapshot.points;
    }

    /// The memory it holds.
    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Bound>() + self.trail.capacity() * size_of::<(Point, Point, Bound)>()
    }
}
