//! Many short lists in two allocations, as in a compressed sparse row matrix.

/// List `i`, which is the matrix's row `i`, is `items[starts[i]..starts[i + 1]]`. With no items there are no starts either.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lists<T> {
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Sorts `(row, item)` pairs into `count` rows, keeping the order of the items within each row.
    pub fn group(count: usize, mut pairs: Vec<(u32, T)>) -> Self {
        if pairs.is_empty() {
            return Self::default();
        }
        pairs.sort_by_key(|&(row, _)| row);
        let mut starts = vec![0; count + 1];
        for (row, _) in &pairs {
            starts[*row as usize + 1] += 1;
        }
        for row in 0..count {
            starts[row + 1] += starts[row];
        }
        Self { starts, items: pairs.into_iter().map(|(_, item)| item).collect() }
    }

    pub fn row(&self, index: usize) -> &[T] {
        if self.items.is_empty() {
            return &[];
        }
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}
