//! Reads the words in the names of joints, parts and materials.

/// The lower-case words of a name: `frontLeg_Upper.L2` has `front`, `leg`, `upper` and `l`.
///
/// Whole words are compared, so that "forearm" is no ear and "eyebrow" no eye.
pub(crate) struct Words(Vec<String>);

/// The parts of a body on which no fur grows.
const BARE: &[&str] = &[
    "antler", "beak", "claw", "cornea", "eye", "eyeball", "fang", "gum", "hoof", "hoove", "horn", "iris",
    "nail", "nose", "nostril", "pupil", "sclera", "talon", "teeth", "tongue", "tooth", "tusk", "nipple",
    "teat", "udder",
];

/// The words for an eye, a nose, teeth, a tongue, a horn, a hoof, a claw and an udder in other languages that are
/// written with spaces. Those that mean something furred in English are left out.
#[rustfmt::skip]
const BARE_ABROAD: &[&str] = &[
    // German and Dutch.
    "auge", "augen", "nase", "zahn", "zähne", "zaehne", "zunge", "hörner", "geweih", "huf", "hufe", "kralle", "krallen",
    "euter", "oog", "ogen", "neus", "tanden", "gewei",
    // French.
    "oeil", "œil", "yeux", "nez", "truffe", "dents", "langue", "corne", "sabot", "griffe",
    // Spanish, Portuguese and Italian.
    "ojo", "nariz", "diente", "lengua", "cuerno", "pezuña", "garra", "ubre", "olho", "dente", "língua", "lingua",
    "chifre", "occhio", "occhi", "naso", "denti", "corna", "zoccoli",
    // Polish, Czech, Swedish, Danish, Finnish, Hungarian and Turkish.
    "oko", "oczy", "oči", "zęby", "zuby", "öga", "ögon", "näsa", "øje", "øjne", "silmä", "silmät", "szem", "göz", "burun",
    // Russian and Ukrainian, and in Latin letters.
    "глаз", "глаза", "око", "очі", "нос", "ніс", "зубы", "зуби", "язык", "рога", "копыта", "когти", "вымя", "glaz", "glaza",
    // Korean.
    "눈", "눈동자", "코", "이빨", "혀", "뿔",
];

/// The same in Chinese and Japanese, which are written without spaces, so these are found inside words.
const BARE_CHARACTERS: &[&str] = &["目", "眼", "瞳", "鼻", "歯", "齿", "齒", "牙", "舌", "蹄", "爪"];
/// Characters that turn one of those into the fur round it: hair, brow and skin.
const FURRED_CHARACTERS: &[&str] = &["毛", "眉", "皮"];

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
        let inside = |wanted: &[&'static str]| {
            wanted.iter().copied().find(|wanted| self.0.iter().any(|word| word.contains(wanted)))
        };
        let found = [BARE, more, BARE_ABROAD].into_iter().find_map(|wanted| self.find(wanted));
        let found = found.or_else(|| inside(BARE_CHARACTERS));
        found.filter(|_| !self.any(FURRED) && inside(FURRED_CHARACTERS).is_none())
    }

    /// Returns 1 if the name says left, -1 if it says right, and otherwise 0.
    pub fn side(&self) -> i8 {
        let has = |wanted: [&str; 2]| self.0.iter().any(|word| wanted.contains(&word.as_str()));
        i8::from(has(["l", "left"])) - i8::from(has(["r", "right"]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_are_bare() {
        for name in [
            "Eyes_Black",
            "LEye",
            "RightEye_end",
            "NOSE.001",
            "hooves",
            "mat_Teeth2",
            "Iris",
            "Augen",
            "ojos",
            "Глаза",
            "左目",
        ] {
            assert!(Words::of(name).bare(&[]).is_some(), "{name}");
        }
        for name in ["eyebrow", "EyeBrow.L", "eye_lid", "Greyeagle", "Thorn", "snail", "NoseFur", "眼毛", ""]
        {
            assert_eq!(Words::of(name).bare(&[]), None, "{name}");
        }
    }
}
