//! What words say of an option's kind, and the reading of cells such as "C", "American Put" and "down-and-out call".

use crate::cells::vocabulary::{self, Family, LetterCase, Side, Style, Token};
use crate::limits::LONGEST_PHRASE;
use treelab_engine::BarrierKind;
use treelab_engine::text::Word;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct OptionType {
    pub side: Option<Side>,
    /// Whether the words name calls and puts alike, in which case `side` is `None`.
    pub names_both_sides: bool,
    pub family: Option<Family>,
    pub style: Option<Style>,
    pub has_barrier: bool,
    pub barrier: Option<BarrierKind>,
    pub is_on_futures: bool,
    pub is_strategy: bool,
}

/// Returns the token of an abbreviation, which a column of option types may use.
pub fn abbreviation(word: &str) -> Option<Token> {
    match word.to_ascii_lowercase().as_str() {
        "amer" | "am" | "a" => Some(Token::Style(Style::American)),
        "euro" | "eu" | "e" => Some(Token::Style(Style::European)),
        other => Side::named(other).map(Token::Side),
    }
}

impl OptionType {
    pub fn of_side(side: Option<Side>) -> Self {
        Self { side, ..Self::default() }
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Adds what one more word of the same text says.
    pub fn add(&mut self, token: Token) {
        match token {
            Token::Side(side) => {
                self.names_both_sides |= self.side.is_some_and(|earlier| earlier != side);
                self.side = Some(side).filter(|_| !self.names_both_sides);
            }
            Token::Style(style) => {
                self.style =
                    Some(if self.style.is_none_or(|earlier| earlier == style) { style } else { Style::Unclear });
            }
            Token::Family(family) => {
                self.family = Some(match (self.family.unwrap_or(family), family) {
                    (earlier, _) if earlier == family => family,
                    (Family::Digital, Family::AssetOrNothing) | (Family::AssetOrNothing, Family::Digital) => {
                        Family::AssetOrNothing
                    }
                    _ => Family::Other,
                });
            }
            Token::Barrier(kind) => {
                // The kinds of a double barrier are left to the barrier column.
                let is_second = self.barrier.zip(kind).is_some_and(|(earlier, kind)| earlier != kind);
                self.barrier = kind.or(self.barrier).filter(|_| !is_second);
                self.has_barrier = true;
            }
            Token::Exotic | Token::ExoticBesideNoun => self.family = Some(Family::Other),
            Token::Strategy => self.is_strategy = true,
            Token::Futures => self.is_on_futures = true,
            Token::Noun
            | Token::Filler
            | Token::Conjunction
            | Token::Preposition
            | Token::NamePart
            | Token::Unknown => {}
        }
    }

    /// Reads a cell that has nothing but the words of one kind of option.
    pub fn whole(cell: &str) -> Option<Self> {
        let mut option_type = Self::default();
        for word in vocabulary::words(Some(cell).filter(|cell| cell.len() <= LONGEST_PHRASE)?) {
            match word.token {
                Token::Side(_) | Token::Noun | Token::Style(_) | Token::Family(_) | Token::Barrier(_) => {
                    option_type.add(word.token)
                }
                _ if word.case == LetterCase::Number => return None,
                _ if word.is(&["plain", "and", "or"]) => {}
                _ => option_type.add(abbreviation(word.text)?),
            }
        }
        let is_clear = !option_type.names_both_sides && option_type.style != Some(Style::Unclear);
        (is_clear && !option_type.is_empty()).then_some(option_type)
    }

    /// Takes what this leaves open from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            side: self.side.or(other.side),
            names_both_sides: self.names_both_sides || other.names_both_sides,
            family: self.family.or(other.family),
            style: self.style.or(other.style),
            has_barrier: self.has_barrier || other.has_barrier,
            barrier: self.barrier.or(other.barrier),
            is_on_futures: self.is_on_futures || other.is_on_futures,
            is_strategy: self.is_strategy || other.is_strategy,
        }
    }

    /// Whether both state the same thing, and state it differently. Words that are unclear contradict nothing.
    pub fn contradicts(self, other: Self) -> bool {
        fn differ<T: PartialEq>(both: [Option<T>; 2], unclear: &[T]) -> bool {
            matches!(both, [Some(a), Some(b)] if a != b && !unclear.contains(&a) && !unclear.contains(&b))
        }
        differ([self.side, other.side], &[])
            || differ([self.style, other.style], &[Style::Unclear])
            || differ([self.family, other.family], &[Family::Lookback, Family::Other])
            || differ([self.barrier, other.barrier], &[])
    }
}

/// Reads a code by the word that its heading gives to it, as "Type (1 = call, -1 = put)" and "Is call" do.
pub fn decoded(heading: &str, cell: &str) -> Option<OptionType> {
    let entries = heading.split(['(', ')', '[', ']', ',', ';', '/']).filter_map(|entry| entry.split_once(['=', ':']));
    let mut either_way = entries.flat_map(|(left, right)| [(left, right), (right, left)]);
    if let Some((_, word)) = either_way.find(|(code, _)| code.trim().trim_start_matches('+') == cell) {
        return OptionType::whole(word);
    }
    let asked = OptionType::whole(&asked_word(heading)?)?;
    let is_true = match cell.to_lowercase().as_str() {
        "true" | "yes" | "y" | "1" => true,
        "false" | "no" | "n" | "0" => false,
        _ => return None,
    };
    let denied = OptionType {
        side: asked.side.map(|side| side.cycled(1)),
        style: asked.style.map(|style| if style == Style::American { Style::European } else { Style::American }),
        ..asked
    };
    Some(if is_true { asked } else { denied })
}

/// Returns the word of a heading that asks a question: "is_call", "Put?", "American".
pub fn asked_word(heading: &str) -> Option<String> {
    let letters: String = heading.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let word = letters.strip_prefix("is").unwrap_or(&letters);
    let is_asked = word != letters || heading.ends_with('?');
    (matches!(word, "american" | "european") || (is_asked && matches!(word, "call" | "put"))).then(|| word.to_owned())
}
