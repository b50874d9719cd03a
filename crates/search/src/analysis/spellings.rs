//! British and American spellings.

/// Pairs of a British and an American spelling, each of which may be part of a longer word.
///
/// They are listed because a rule such as `our` to `or` would also join `four` to `for`.
const PARTS: &str = "\
    arbour/arbor ardour/ardor armour/armor behaviour/behavior candour/candor clamour/clamor colour/color \
    demeanour/demeanor endeavour/endeavor favour/favor fervour/fervor flavour/flavor honour/honor humour/humor \
    labour/labor neighbour/neighbor odour/odor parlour/parlor rigour/rigor rumour/rumor saviour/savior savour/savor \
    splendour/splendor tumour/tumor valour/valor vapour/vapor vigour/vigor \
    calibre/caliber centred/centered centre/center fibre/fiber litre/liter lustre/luster manoeuvre/maneuver \
    meagre/meager metre/meter sabre/saber sceptre/scepter sepulchre/sepulcher sombre/somber spectre/specter \
    theatre/theater defence/defense licence/license offence/offense pretence/pretense practis/practic \
    analogue/analog catalogue/catalog cataloguing/cataloging catalogued/cataloged cataloguer/cataloger \
    dialogue/dialog programme/program \
    aemi/emi aesth/esth aetiolog/etiolog archaeo/archeo caesarean/cesarean coeliac/celiac faec/fec foet/fet \
    gynaec/gynec haem/hem mediaeval/medieval oedema/edema oesophag/esophag oestrogen/estrogen paed/ped palaeo/paleo \
    rrhoea/rrhea homoeo/homeo \
    cancell/cancel channell/channel counsell/counsel fuell/fuel labell/label levell/level marvell/marvel \
    modell/model signall/signal travell/travel tunnell/tunnel woollen/woolen jewellery/jewelry \
    enrol/enroll fulfil/fulfill instalment/installment skilful/skillful wilful/willful \
    acknowledgement/acknowledgment aeroplane/airplane aerofoil/airfoil aluminium/aluminum artefact/artifact \
    judgement/judgment mould/mold moustache/mustache plough/plow pyjama/pajama sceptic/skeptic sulph/sulf";

/// Pairs that hold only for a whole word or its plural.
const WORDS: &str = "ageing/aging axe/ax cosy/cozy grey/gray kerb/curb moult/molt tyre/tire";

/// What may follow `is` or `iz`, and `lys` or `lyz`, in a word such as `organise`.
const VERB_ENDINGS: [&str; 10] = ["e", "es", "ed", "er", "ers", "ing", "able", "ation", "ations", "ational"];
/// The fewest letters before `ise`, which keeps `prise` from `prize`.
const MIN_VERB_ROOT: usize = 4;

/// Returns the spellings that a folded word may have on the other side of the Atlantic.
pub fn other_spellings(word: &str) -> Vec<String> {
    static PAIRS: std::sync::LazyLock<Vec<(&str, &str)>> = std::sync::LazyLock::new(|| pairs(PARTS).collect());
    let mut others = Vec::new();
    if !word.bytes().all(|letter| letter.is_ascii_lowercase()) {
        return others;
    }
    for &(british, american) in PAIRS.iter() {
        // One spelling may contain the other, as `programme` does, so the longer is tried first.
        let (long, short) = if british.len() < american.len() { (american, british) } else { (british, american) };
        if word.contains(long) {
            // A doubled letter counts only before an ending: `Marvell` is no `marvel`.
            if !(word == long && long == british && long.ends_with("ll")) {
                others.push(word.replacen(long, short, 1));
            }
        } else if word.contains(short) && (word != short || short.len() > 3 && !british.ends_with("ll")) {
            others.push(word.replacen(short, long, 1));
        }
    }
    for (one, other) in pairs(WORDS).flat_map(|(british, american)| [(british, american), (american, british)]) {
        if let Some(ending @ ("" | "s")) = word.strip_prefix(one) {
            others.push(format!("{other}{ending}"));
        }
    }
    let verbs: Vec<_> = others.iter().map(String::as_str).chain([word]).filter_map(other_verb).collect();
    others.extend(verbs);
    others
}

fn pairs(list: &str) -> impl Iterator<Item = (&str, &str)> {
    list.split(' ').filter_map(|pair| pair.split_once('/'))
}

fn other_verb(word: &str) -> Option<String> {
    VERB_ENDINGS.iter().find_map(|ending| {
        let start = word.strip_suffix(ending)?;
        let root = start.strip_suffix(['s', 'z'])?;
        let is_verb = root.len() > MIN_VERB_ROOT && (root.ends_with('i') || root.ends_with("ly"));
        is_verb.then(|| format!("{root}{}{ending}", if start.ends_with('s') { 'z' } else { 's' }))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_leads_to_the_other() {
        let spellings = "neighbourhoods/neighborhoods organisation/organization analysed/analyzed centres/centers \
            colourised/colorized programme/program paediatrics/pediatrics modelling/modeling grey/gray enrol/enroll";
        for (british, american) in pairs(spellings) {
            assert!(other_spellings(british).contains(&american.to_owned()), "{british}");
            assert!(other_spellings(american).contains(&british.to_owned()), "{american}");
        }
    }

    #[test]
    fn words_that_only_look_like_a_pair_stay_apart() {
        for word in ["four", "tour", "prize", "acre", "poet", "marvel", "marvell"] {
            assert_eq!(other_spellings(word), [""; 0], "{word}");
        }
    }
}
