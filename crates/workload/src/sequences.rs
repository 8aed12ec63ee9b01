//! How far each user has come in asking for the contents in order.

/// One sequence for each user and each catalog that it asks from.
pub struct Sequences {
    /// The users' nodes, in order.
    nodes: Vec<u32>,
    /// The contents of each catalog.
    lengths: Vec<u64>,
    /// By user, and then by catalog.
    next: Vec<u64>,
    unfinished: usize,
}

impl Sequences {
    pub fn new(nodes: Vec<u32>, lengths: Vec<u64>) -> Self {
        let count = nodes.len() * lengths.len();
        Self { nodes, lengths, next: vec![0; count], unfinished: count }
    }

    pub fn are_finished(&self) -> bool {
        self.unfinished == 0
    }

    /// The next content for the user of `node`, and its catalog's place: the `preferred` one, or the next that it has
    /// not finished.
    pub fn next(&mut self, node: u32, preferred: usize) -> Option<(usize, u64)> {
        let catalogs = self.lengths.len();
        let own = &mut self.next[self.nodes.binary_search(&node).ok()? * catalogs..][..catalogs];
        let place =
            (preferred..catalogs).chain(0..preferred).find(|&place| own[place] < self.lengths[place])?;
        own[place] += 1;
        self.unfinished -= usize::from(own[place] == self.lengths[place]);
        Some((place, own[place] - 1))
    }
}
