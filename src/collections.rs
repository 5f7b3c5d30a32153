//! Small containers for graph algorithms, over items numbered from zero.

/// Stands for "no vertex" or "no arc".
pub(crate) const NONE: u32 = u32::MAX;

/// Room for so many items spares a small queue all its growing.
const FIRST_HEAP: usize = 128;

/// A min-heap that holds each item once, and can lower its key.
pub(crate) struct Queue<K> {
    heap: Vec<(K, u32)>,
    slot: Vec<u32>,
}

impl<K: Copy + Ord> Queue<K> {
    pub fn new(items: usize) -> Self {
        Self {
            heap: Vec::with_capacity(items.min(FIRST_HEAP)),
            slot: vec![NONE; items],
        }
    }

    /// Adds the item, or lowers its key. Returns false if it is already queued with a key as low.
    #[inline]
    pub fn offer(&mut self, item: u32, key: K) -> bool {
        let mut at = self.slot[item as usize] as usize;
        if at == NONE as usize {
            at = self.heap.len();
            self.heap.push((key, item));
        } else if self.heap[at].0 <= key {
            return false;
        }
        while at > 0 && self.heap[(at - 1) / 2].0 > key {
            self.place(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.place(at, (key, item));
        true
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(K, u32)> {
        let last = self.heap.pop()?;
        let top = self.heap.first().copied().unwrap_or(last);
        if !self.heap.is_empty() {
            let (mut at, mut child) = (0, 1);
            while child < self.heap.len() {
                if child + 1 < self.heap.len() {
                    child += usize::from(self.heap[child + 1].0 < self.heap[child].0);
                }
                if self.heap[child].0 >= last.0 {
                    break;
                }
                self.place(at, self.heap[child]);
                (at, child) = (child, 2 * child + 1);
            }
            self.place(at, last);
        }
        self.slot[top.1 as usize] = NONE;
        Some(top)
    }

    pub fn clear(&mut self) {
        for (_, item) in self.heap.drain(..) {
            self.slot[item as usize] = NONE;
        }
    }

    #[inline]
    fn place(&mut self, at: usize, entry: (K, u32)) {
        self.heap[at] = entry;
        self.slot[entry.1 as usize] = at as u32;
    }
}

/// Union-find.
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(items: usize) -> Self {
        Self((0..items as u32).collect())
    }

    #[inline]
    pub fn find(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            let above = self.0[self.0[item as usize] as usize];
            self.0[item as usize] = above;
            item = above;
        }
        item
    }

    /// Merges the set of `item` into that of `into`. Returns false if they were one already.
    pub fn join(&mut self, item: u32, into: u32) -> bool {
        let (item, into) = (self.find(item), self.find(into));
        self.0[item as usize] = into;
        item != into
    }
}

/// One list for each key, all in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lists<T> {
    first: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Groups `(key, item)` pairs, keeping their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut first = vec![0; keys + 1];
        pairs
            .clone()
            .for_each(|(key, _)| first[key as usize + 1] += 1);
        (0..keys).for_each(|key| first[key + 1] += first[key]);
        let mut items = vec![T::default(); first[keys] as usize];
        let mut next = first.clone();
        pairs.for_each(|(key, item)| {
            items[next[key as usize] as usize] = item;
            next[key as usize] += 1;
        });
        Self { first, items }
    }

    /// The same lists, of what `change` makes of each item.
    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Lists<U> {
        Lists {
            first: self.first.clone(),
            items: self.items.iter().map(|&item| change(item)).collect(),
        }
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        &self.items[self.first[key as usize] as usize..self.first[key as usize + 1] as usize]
    }
}
