//! Sets of bits in borrowed words, so that many sets can lie in one allocation.

#[inline]
pub fn has(words: &[u64], place: u32) -> bool {
    words[place as usize / 64] >> (place % 64) & 1 == 1
}

/// Never clears a bit.
#[inline]
pub fn put(words: &mut [u64], place: u32, value: bool) {
    words[place as usize / 64] |= u64::from(value) << (place % 64);
}

/// The places of the ones.
#[inline]
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    let in_word = |(index, &word): (usize, &u64)| bits(word.into()).map(move |it| 64 * index + it);
    words.iter().enumerate().flat_map(in_word)
}

#[inline]
pub(super) fn bits(mut word: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(place)
    })
}
