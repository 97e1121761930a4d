//! The words that say what kind of option a text is about, and the splitting of a text into them.

use std::collections::HashMap;
use std::sync::LazyLock;
use treelab_engine::text::words;
use treelab_engine::{BarrierKind, Exercise, Payoff};
use treelab_session::payoff_sign;

words! {
    pub enum Side { Call = "call", Put = "put" }
}

impl Side {
    pub fn of(payoff: Payoff) -> Option<Self> {
        payoff_sign(payoff).map(|sign| if sign > 0.0 { Self::Call } else { Self::Put })
    }

    pub fn named(word: &str) -> Option<Self> {
        match word {
            "call" | "calls" | "c" | "ce" => Some(Self::Call),
            "put" | "puts" | "p" | "pe" => Some(Self::Put),
            _ => None,
        }
    }
}

/// The exercise style as words give it, which is without a Bermudan option's dates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    European,
    American,
    Bermudan,
    /// The text names several styles, or has a word that may be a style or part of a name.
    Unclear,
}

impl Style {
    pub fn of(exercise: Exercise) -> Self {
        match exercise {
            Exercise::European => Self::European,
            Exercise::American => Self::American,
            Exercise::Bermudan(_) => Self::Bermudan,
            _ => Self::Unclear,
        }
    }
}

/// A payoff apart from its side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Vanilla,
    Digital,
    AssetOrNothing,
    Asian,
    /// A lookback whose strike may be fixed or floating.
    Lookback,
    FloatingLookback,
    /// Words alone do not define this payoff, so a payoff column or `--payoff` has to.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Side(Side),
    /// A word such as "option", which shows that the words before it describe a contract.
    Noun,
    Style(Style),
    Family(Family),
    Barrier(Option<BarrierKind>),
    /// The name of a contract that has no other meaning, such as "cliquet".
    Exotic,
    /// An everyday word that names a contract only beside "call", "put" or "option", such as "gap".
    ExoticBesideNoun,
    /// The name of a position that is made of plain calls and puts, such as "straddle".
    Strategy,
    Futures,
    /// A word that may stand among the others and changes nothing, such as "3-month" or "index".
    Filler,
    /// A word that joins two others, such as "and".
    Conjunction,
    /// A word after which the underlying asset is named, such as "on".
    Preposition,
    /// A word that makes a company or a region of "American" or "European" beside it.
    NamePart,
    Unknown,
}

/// Commas separate the phrases, and the longest phrase that matches is taken.
const PHRASES: [(Token, &str); 26] = [
    (Token::Side(Side::Call), "call,calls"),
    (Token::Side(Side::Put), "put,puts"),
    (Token::Noun, "option,options,style,exercise,warrant,warrants"),
    (Token::Style(Style::European), "european,europeans"),
    (Token::Style(Style::American), "american,americans"),
    (Token::Style(Style::Bermudan), "bermudan,bermudans,bermudian,bermuda"),
    (Token::Family(Family::Vanilla), "vanilla,vanillas"),
    (Token::Family(Family::Digital), "digital,digitals,binary,binaries,cash or nothing,all or nothing"),
    (Token::Family(Family::AssetOrNothing), "asset or nothing,stock or nothing,share or nothing"),
    (Token::Family(Family::Asian), "asian,asians,arithmetic asian,arithmetic average asian,asian arithmetic"),
    (Token::Family(Family::Lookback), "lookback,lookbacks,look back"),
    (
        Token::Family(Family::FloatingLookback),
        "floating lookback,floating strike lookback,lookback floating,lookback floating strike",
    ),
    (Token::Barrier(None), "barrier,barriers,knock in,knock out,knockin,knockout,knockouts"),
    (Token::Barrier(Some(BarrierKind::UpOut)), "up and out,up out,knock out up,up knock out"),
    (Token::Barrier(Some(BarrierKind::UpIn)), "up and in,up in,knock in up,up knock in"),
    (Token::Barrier(Some(BarrierKind::DownOut)), "down and out,down out,knock out down,down knock out"),
    (Token::Barrier(Some(BarrierKind::DownIn)), "down and in,down in,knock in down,down knock in"),
    (
        Token::Exotic,
        "cliquet,cliquets,chooser,choosers,parisian,quanto,swaption,\
         swaptions,caplet,floorlet,autocall,autocallable,supershare,forward start,forward starting,one touch,no touch,\
         average strike,fixed strike lookback,fixed lookback,geometric asian,geometric average,\
         call on call,call on put,put on call,put on put,call on a call,call on a put,put on a call,put on a put,\
         best of,worst of,pay later,exchange option,variance swap,volatility swap",
    ),
    (
        Token::ExoticBesideNoun,
        "gap,power,powered,swing,compound,spread,spreads,basket,rainbow,shout,ladder,collar,butterfly,touch,capped,\
         floored,perpetual,geometric,average,average price,average rate,max,min,reset,ratchet,russian,israeli,canary,\
         himalaya,exotic,extendible,installment,instalment,turbo,squared,log,ko,ki,floating strike,double",
    ),
    (
        Token::Strategy,
        "straddle,straddles,strangle,strangles,condor,risk reversal,call spread,call spreads,put spread,put spreads,\
         bull spread,bear spread,calendar spread,vertical spread,butterfly spread,call butterfly,put butterfly",
    ),
    (Token::Futures, "futures"),
    (
        Token::Filler,
        "plain,type,atm,itm,otm,at the money,in the money,out of the money,day,week,month,months,year,years,d,m,y,\
         one,two,three,six,stock,index,equity,currency,fx,pricing,contracts,example,examples,payoff,payoffs",
    ),
    (Token::Conjunction, "and,or,vs,versus,with,at,in,for,from,by,struck,strike,k,expiring"),
    (Token::Preposition, "on,of"),
    (
        Token::NamePart,
        "anglo,pan,latin,north,south,central,british,airlines,express,tower,electric,water,international,eagle,\
         tobacco,financial,inc,corp,plc,ltd,group",
    ),
    // These phrases have a contract's word in them, and are about something else.
    (
        Token::Unknown,
        "put call parity,call put parity,put call ratio,earnings call,margin call,conference call,binary tree,\
         binary trees,foreign exchange,stock exchange,put your,put the,put them,put all",
    ),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LetterCase {
    Lower,
    Capitalised,
    Upper,
    Number,
}

/// A word of a text, or a phrase of the vocabulary.
#[derive(Debug, Clone, Copy)]
pub struct Word<'a> {
    /// The word as it is written, or the first word of a phrase.
    pub text: &'a str,
    pub token: Token,
    pub case: LetterCase,
    /// Whether punctuation such as a comma or a bracket stands before it.
    pub follows_break: bool,
}

impl Word<'_> {
    pub fn is(&self, names: &[&str]) -> bool {
        names.iter().any(|name| name.eq_ignore_ascii_case(self.text))
    }
}

/// Splits at punctuation, between digits and letters, and before the capitals of camelCase.
fn split(text: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut rest = text;
    while let Some(start) = rest.find(char::is_alphanumeric) {
        let gap = &rest[..start];
        rest = &rest[start..];
        let is_boundary = |((_, next), previous): &((usize, char), char)| {
            !next.is_alphanumeric()
                || next.is_numeric() != previous.is_numeric()
                || (next.is_uppercase() && previous.is_lowercase())
        };
        let end = rest.char_indices().skip(1).zip(rest.chars()).find(is_boundary).map_or(rest.len(), |((at, _), _)| at);
        let text = &rest[..end];
        let case = match text {
            _ if text.starts_with(char::is_numeric) => LetterCase::Number,
            _ if !text.starts_with(char::is_uppercase) => LetterCase::Lower,
            _ if text.contains(char::is_lowercase) => LetterCase::Capitalised,
            _ => LetterCase::Upper,
        };
        let is_number = case == LetterCase::Number;
        let follows_break = gap.contains([',', ';', ':', '(', ')', '[', ']', '–', '—', '|']) || gap.contains(" - ");
        words.push(Word { text, token: if is_number { Token::Filler } else { Token::Unknown }, case, follows_break });
        rest = &rest[end..];
    }
    words
}

/// Returns the words of a text, with each phrase of the vocabulary as one word.
pub fn words(text: &str) -> Vec<Word<'_>> {
    type Phrases = Vec<(Vec<&'static str>, Token)>;
    static BY_FIRST_WORD: LazyLock<HashMap<&str, Phrases>> = LazyLock::new(|| {
        let mut table: HashMap<&str, Phrases> = HashMap::new();
        for (token, phrases) in PHRASES {
            for phrase in phrases.split(',').map(|phrase| phrase.split(' ').collect::<Vec<_>>()) {
                table.entry(phrase[0]).or_default().push((phrase, token));
            }
        }
        table
    });
    let single = split(text);
    let mut rest = &single[..];
    let mut words = Vec::with_capacity(single.len());
    while let Some(first) = rest.first() {
        let matches = |(phrase, _): &&(Vec<&str>, Token)| {
            phrase.len() <= rest.len() && phrase.iter().zip(rest).all(|(name, word)| word.is(&[name]))
        };
        let key = (first.case != LetterCase::Number).then(|| first.text.to_ascii_lowercase());
        let phrases = key.and_then(|key| BY_FIRST_WORD.get(key.as_str())).into_iter().flatten();
        let longest = phrases.filter(matches).max_by_key(|(phrase, _)| phrase.len());
        let (length, token) = longest.map_or((1, first.token), |(phrase, token)| (phrase.len(), *token));
        words.push(Word { token, ..*first });
        rest = &rest[length..];
    }
    words
}
