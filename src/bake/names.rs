//! Reads the English words in the names of joints and materials.

/// The lower-case words of a name: `frontLeg_Upper.L2` has `front`, `leg`, `upper` and `l`.
///
/// Whole words are compared, so that "forearm" is no ear and "eyebrow" no eye.
pub(super) struct Words(Vec<String>);

/// The parts of a body on which no fur grows.
const BARE: &[&str] = &[
    "antler", "beak", "claw", "cornea", "eye", "eyeball", "fang", "gum", "hoof", "hoove", "horn", "iris",
    "nail", "nose", "nostril", "pupil", "sclera", "talon", "teeth", "tongue", "tooth", "tusk",
];

/// Words that turn a bare thing's name into that of the fur round it.
const FURRED: &[&str] = &[
    "body", "bridge", "brow", "coat", "fur", "hair", "lid", "patch", "ring", "skin", "socket", "spot",
    "stripe",
];

impl Words {
    /// Splits a name at every character that is not a letter, and where a capital starts a word.
    pub fn of(name: &str) -> Self {
        let letters: Vec<char> = name.chars().collect();
        let mut spaced = String::new();
        for (index, &letter) in letters.iter().enumerate() {
            let lower = |index: usize| letters.get(index).is_some_and(|letter| letter.is_lowercase());
            if letter.is_uppercase() && (lower(index.wrapping_sub(1)) || lower(index + 1)) {
                spaced.push(' ');
            }
            spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
        }
        Self(spaced.split_whitespace().map(str::to_lowercase).collect())
    }

    /// Returns the first of `wanted` that is one of the words, or whose plural is.
    pub fn find(&self, wanted: &[&'static str]) -> Option<&'static str> {
        let is = |word: &str, wanted: &str| {
            word.strip_prefix(wanted).is_some_and(|end| ["", "s", "es"].contains(&end))
        };
        wanted.iter().copied().find(|wanted| self.0.iter().any(|word| is(word, wanted)))
    }

    /// Whether the letters of `other` stand here from the start of a word on.
    pub fn has_at_word_start(&self, other: &Self) -> bool {
        let letters = other.0.concat();
        letters.is_empty() || (0..self.0.len()).any(|first| self.0[first..].concat().starts_with(&letters))
    }

    pub fn any(&self, wanted: &[&'static str]) -> bool {
        self.find(wanted).is_some()
    }

    /// Returns the word that names something bare, which is a part of the body or one of `more`, unless
    /// another word says that this is the fur round it.
    pub fn bare(&self, more: &[&'static str]) -> Option<&'static str> {
        self.find(BARE).or_else(|| self.find(more)).filter(|_| !self.any(FURRED))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_are_bare() {
        for name in ["Eyes_Black", "LEye", "RightEye_end", "NOSE.001", "hooves", "mat_Teeth2", "Iris"] {
            assert!(Words::of(name).bare(&[]).is_some(), "{name}");
        }
        for name in ["eyebrow", "EyeBrow.L", "eye_lid", "Greyeagle", "Thorn", "snail", "NoseFur", ""] {
            assert_eq!(Words::of(name).bare(&[]), None, "{name}");
        }
    }
}
