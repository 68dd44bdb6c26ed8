//! Index-based storage: typed ids, and vectors indexed by them.

/// Declares an id type, and lets it index a `Vec` of the item type.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident => $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub(crate) u32);

        impl std::ops::Index<$name> for Vec<$item> {
            type Output = $item;
            // Macros and build scripts run unoptimised, where only forced inlining happens.
            #[inline(always)]
            fn index(&self, id: $name) -> &$item {
                &self.as_slice()[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$name> for Vec<$item> {
            #[inline(always)]
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self.as_mut_slice()[id.0 as usize]
            }
        }
    };
}
pub(crate) use id;

/// A run of neighbouring items in a shared vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Run {
    /// Appends `items` to `storage` and returns where they went.
    pub(crate) fn store<T: Copy>(storage: &mut Vec<T>, items: &[T]) -> Self {
        let start = storage.len() as u32;
        storage.extend_from_slice(items);
        Self { start, end: storage.len() as u32 }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline(always)]
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline(always)]
    pub(crate) fn of<T>(self, storage: &[T]) -> &[T] {
        &storage[self.range()]
    }
}
