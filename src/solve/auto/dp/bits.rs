//! Packs chosen bits of a word together, which turns a choice of a bag into an index of a table.

pub const SMALL_BITS: usize = 5;

/// `PACKED[places][word]` is [`extract`] for small numbers.
pub static PACKED: [[u8; 1 << SMALL_BITS]; 1 << SMALL_BITS] = {
    let mut table = [[0; 1 << SMALL_BITS]; 1 << SMALL_BITS];
    let mut entry = 1 << SMALL_BITS;
    while entry < 1 << (2 * SMALL_BITS) {
        let (places, word) = (entry >> SMALL_BITS, entry % (1 << SMALL_BITS));
        let rest = table[places / 2][word / 2];
        table[places][word] = if places % 2 == 1 { 2 * rest + (word % 2) as u8 } else { rest };
        entry += 1;
    }
    table
};

/// The bits of `word` at the places in `places`, packed together.
pub fn extract(mut word: u32, mut places: u32) -> usize {
    let (mut packed, mut filled) = (0, 0);
    while word & places != 0 {
        let row = &PACKED[places as usize % (1 << SMALL_BITS)];
        packed |= usize::from(row[word as usize % (1 << SMALL_BITS)]) << filled;
        filled += row[(1 << SMALL_BITS) - 1].trailing_ones();
        (word, places) = (word >> SMALL_BITS, places >> SMALL_BITS);
    }
    packed
}
