//! Guesses what a misspelt word should have been.

/// Longer words are not typed by hand, and comparing them would take quadratic time.
const LONGEST: usize = 64;

/// The candidate that `word` is most likely a slip for, if any is close. Case is ignored.
///
/// ```
/// use twins_notation::did_you_mean;
///
/// assert_eq!(did_you_mean("vtoe", ["propose", "vote"]), Some("vote"));
/// assert_eq!(did_you_mean("blame", ["propose", "vote"]), None);
/// ```
pub fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if word.len() > LONGEST {
        return None;
    }
    let word = word.to_lowercase();
    let length = word.chars().count();
    let close = |candidate: &'a str| {
        let lower = candidate.to_lowercase();
        let distance = strsim::osa_distance(&word, &lower);
        let is_abbreviation = length >= 3 && lower.starts_with(&word);
        (distance <= (length + 1) / 3 || is_abbreviation).then_some((distance, candidate))
    };
    let candidates = candidates.into_iter().filter(|candidate| candidate.len() <= LONGEST);
    candidates.filter_map(close).min_by_key(|&(distance, _)| distance).map(|(_, best)| best)
}
