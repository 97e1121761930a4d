//! What a name or a title says of an option among its other words. "American vanilla put on XYZ" has an exercise
//! style, and "Put on American Widgets" has none.

use crate::cells::option_type::{OptionType, abbreviation};
use crate::cells::vocabulary::{self, Family, LetterCase, Side, Style, Token, Word};
use crate::limits::LONGEST_PHRASE;

fn is_noun(word: &Word) -> bool {
    matches!(word.token, Token::Side(_) | Token::Noun)
}

/// Whether the word can stand between an adjective and its noun, as all do in "American 3-month digital put".
fn is_modifier(word: &Word) -> bool {
    let is_other = matches!(word.token, Token::Conjunction | Token::Preposition | Token::NamePart | Token::Unknown);
    word.is(&["and", "or", "vs", "versus"]) || !(is_other || is_noun(word))
}

/// Returns what an adjective such as "American" or "Digital" stands for here, or `None` if it is part of a name.
fn adjective(words: &[Word], at: usize) -> Option<Token> {
    let word = words[at];
    let previous = at.checked_sub(1).filter(|_| !word.follows_break).map(|at| words[at].token);
    let modifiers = words[at + 1..].iter().take_while(|word| is_modifier(word)).count();
    let has_noun = words.iter().any(is_noun);
    let unclear = match word.token {
        Token::Style(_) => Token::Style(Style::Unclear),
        Token::Family(_) => Token::Exotic,
        other => other,
    };
    match words.get(at + 1 + modifiers) {
        _ if previous == Some(Token::NamePart)
            && matches!(word.token, Token::Style(_) | Token::Family(Family::Asian)) =>
        {
            None
        }
        // "Asian equity options" may be options on Asian equities.
        Some(next)
            if is_noun(next)
                && word.token == Token::Family(Family::Asian)
                && words[at + 1].is(&["equity", "stock", "index", "currency", "fx"]) =>
        {
            Some(unclear)
        }
        Some(next) if is_noun(next) => Some(word.token),
        _ if previous == Some(Token::Preposition) && has_noun => None,
        Some(next) if !next.follows_break && matches!(next.token, Token::Unknown | Token::NamePart) => {
            let is_name = next.token == Token::NamePart || (next.case == word.case && word.case != LetterCase::Lower);
            (!is_name && (has_noun || word.token == Token::Barrier(None))).then_some(unclear)
        }
        // A lone "Digital" or "Asian" may be a sector or a region.
        _ if !has_noun && matches!(word.token, Token::Family(_)) => Some(unclear),
        _ => Some(word.token),
    }
}

/// Whether an everyday word names a contract here, as in "gap put" and "call spread" but not in "GAP put".
fn is_exotic(words: &[Word], at: usize) -> bool {
    let word = words[at];
    let next = words.get(at + 1).filter(|next| !next.follows_break);
    let noun_after =
        words[at + 1..].iter().find(|word| !is_modifier(word)).filter(|word| next.is_some() && is_noun(word));
    let is_last = next.is_none_or(|next| !matches!(next.token, Token::Unknown | Token::NamePart));
    let noun_before = words[..at].last().filter(|word| is_last && is_noun(word));
    let is_ticker =
        |noun: &Word| word.case == LetterCase::Upper && noun.case != LetterCase::Upper && word.text.len() > 2;
    noun_after.or(noun_before).is_some_and(|noun| !is_ticker(noun))
}

/// Returns the side of a broker's description, such as "XYZ 17MAR28 77 P", "XYZ 77 PE" or "XYZ US 03/17/28 P77 Equity".
fn side_letter(words: &[Word]) -> Option<Side> {
    let at =
        words.iter().rposition(|word| word.case != LetterCase::Number && !word.is(&["equity", "index", "comdty"]))?;
    let [ticker, .., number, letter] = &words[..=at] else { return None };
    let is_description =
        [ticker.case, number.case, letter.case] == [LetterCase::Upper, LetterCase::Number, LetterCase::Upper];
    // "HW 3 C" is a part of an exercise.
    let is_long = at > 2 || (number.text.len() > 1 && words.len() == 3);
    Side::named(&letter.text.to_ascii_lowercase()).filter(|_| is_description && is_long && ticker.text.len() > 1)
}

pub fn read(text: &str) -> OptionType {
    let words = if text.len() <= LONGEST_PHRASE { vocabulary::words(text) } else { Vec::new() };
    let mut option_type = OptionType::of_side(side_letter(&words));
    let has_noun = words.iter().any(is_noun);
    for (at, word) in words.iter().enumerate().filter(|(_, word)| word.token != Token::Filler) {
        let is_before_noun = words.get(at + 1).is_some_and(|next| is_noun(next) && !next.follows_break);
        let token = match word.token {
            Token::Side(_)
            | Token::Exotic
            | Token::Strategy
            | Token::Family(Family::AssetOrNothing | Family::FloatingLookback) => Some(word.token),
            Token::Family(Family::Lookback) if words.iter().any(|word| word.is(&["fixed"])) => Some(Token::Exotic),
            Token::Family(Family::Asian) if words.iter().any(|word| word.is(&["geometric", "floating"])) => {
                Some(Token::Exotic)
            }
            Token::Family(Family::Lookback) => Some(word.token),
            Token::Family(Family::Vanilla) => Some(word.token).filter(|_| has_noun),
            Token::Barrier(Some(_)) => Some(word.token),
            Token::Style(Style::Bermudan) if word.is(&["bermuda"]) => Some(word.token).filter(|_| is_before_noun),
            Token::Style(Style::Bermudan) => Some(word.token),
            Token::Style(_) | Token::Family(_) | Token::Barrier(None) => adjective(&words, at),
            Token::ExoticBesideNoun if word.is(&["ko", "ki"]) => is_exotic(&words, at).then_some(Token::Barrier(None)),
            Token::ExoticBesideNoun => is_exotic(&words, at).then_some(word.token),
            Token::Futures => {
                let is_underlying = words[..at].windows(2).any(|pair| is_noun(&pair[0]) && pair[1].is(&["on"]));
                (is_before_noun || is_underlying).then_some(word.token)
            }
            // In capitals, AM and EU are a time of day and a region.
            Token::Unknown if is_before_noun && word.case != LetterCase::Upper && word.is(&["am", "amer", "eu"]) => {
                abbreviation(word.text)
            }
            _ => None,
        };
        token.into_iter().for_each(|token| option_type.add(token));
    }
    option_type
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_company_is_not_an_exercise_style() {
        let american = Some(Style::American);
        for (text, style) in [
            ("American vanilla put on XYZ", american),
            ("American 3-month ATM put", american),
            ("American-style put on American Airlines", american),
            ("put (American)", american),
            ("XYZ put, American", american),
            ("AmericanPuts", american),
            ("Put on American Widgets", None),
            ("Put American Widgets", None),
            ("AMERICAN EXPRESS PUT", None),
            ("american airlines put", None),
            ("Anglo American put", None),
            ("American XYZ put", Some(Style::Unclear)),
            ("American and European puts", Some(Style::Unclear)),
        ] {
            assert_eq!((read(text).style, read(text).side), (style, Some(Side::Put)), "{text}");
        }
    }

    #[test]
    fn an_everyday_word_names_a_contract_only_beside_its_noun() {
        for text in ["swing call", "spread call", "gap put", "geometric Asian call", "call on a call"] {
            assert_eq!(read(text).family, Some(Family::Other), "{text}");
        }
        for text in ["bull call spread", "Straddle"] {
            assert!(read(text).is_strategy, "{text}");
        }
        for text in ["Gap Inc put", "GAP put", "Digital Realty call", "Asian Paints call", "Power", "Binary tree"] {
            assert_eq!(read(text).family, None, "{text}");
        }
        assert!(read("Options, Futures, and Other Derivatives").is_empty() && read("Put-call parity").is_empty());
    }
}
