use crate::tests::{notices, read};
use crate::{Content, Entry};
use stemma_model::stated::CopyField::{self, *};
use stemma_model::stated::{Shape, StatedCopy};

fn file(record_type: char, fields: &str) -> String {
    format!("=LDR  00000n{record_type}m a2200000   4500\n=001  1\n=004  b1\n=245  00$aRivers\n{fields}\n")
}

fn copies(record_type: char, fields: &str) -> Vec<StatedCopy> {
    match read(file(record_type, fields)).remove(0) {
        Entry { content: Content::Title(record), .. } => record.copies,
        Entry { content: Content::Copies(copies), .. } => copies,
        other => panic!("{other:?}"),
    }
}

fn shown(copies: &[StatedCopy], fields: &[CopyField]) -> Vec<String> {
    let line = |copy: &StatedCopy| fields.iter().map(|it| copy.get(*it).unwrap_or("-")).collect::<Vec<_>>().join("|");
    copies.iter().map(line).collect()
}

#[test]
fn a_952_is_told_by_its_shape() {
    let koha = copies('a', "=952  \\\\$97$aN$bS$pk1$g0.00$v18.00$xtorn$zsigned$d23/11/2020");
    let fields = [Barcode, HoldingBranch, Price, ReplacementPrice, Note, PublicNote, AccessionDate];
    assert_eq!(shown(&koha, &fields), ["k1|S|0.00|18.00|torn|signed|2020-11-23"]);
    assert_eq!(koha[0].shape, Shape::Koha);

    let folio = copies('a', "=952  ff$aCity$bCampus$cNorth$dStacks$eQA7$ibook$kv.2$mf1$pCan circulate");
    assert_eq!(shown(&folio, &[Barcode, Branch, Shelf, CallNumber, Volume]), ["f1|North|Stacks|QA7|v.2"]);

    let local = copies('a', "=852  0\\$bN$pr1\n=952  \\\\$aDLC2003-B$pPCC\n=952  \\\\$xa remark");
    assert_eq!(local.iter().map(|copy| copy.shape).collect::<Vec<_>>(), [Shape::Local, Shape::Plain]);
}

#[test]
fn evergreens_852_has_flags_and_a_status_where_the_standard_has_notes() {
    let read = copies('a', "=852  4\\$bN$bS$jA1$pe1$xnoncirculating$xhidden$zLost\n=852  4\\$bN$pe2$xtorn$zLost dog");
    let fields = [HoldingBranch, ReferenceOnly, Hidden, Status, Note, PublicNote];
    assert_eq!(shown(&read, &fields), ["S|1|1|Lost|-|-", "-|-|-|-|torn|Lost dog"]);
}

#[test]
fn items_take_their_volumes_and_locations_by_links_and_materials() {
    let set = "=852  0\\$bN$hPR6$i.A1$i1990\n=853  20$81$av.$bno.$i(year)\n=863  41$81.1$a1$b4$i1990\n\
        =863  41$81.2$a2\n=863  41$81.3$a3$pv3\n=876  \\\\$81.2$pv2\n=876  \\\\$81.1$pv1";
    assert_eq!(
        shown(&copies('v', set), &[Barcode, Volume, CallNumber]),
        ["v3|v.3|PR6 .A1 1990", "v2|v.2|PR6 .A1 1990", "v1|v.1:no.4 (1990)|PR6 .A1 1990"]
    );
    let places = "=852  0\\$3copy 1$bN\n=852  0\\$3copy 2$bS\n=876  \\\\$3copy 1$pc1\n=876  \\\\$3copy 2$pc2";
    assert_eq!(shown(&copies('x', places), &[Barcode, Branch, CopyNumber, Volume]), ["c1|N|1|-", "c2|S|2|-"]);
}

#[test]
fn a_statement_of_holdings_is_no_copy() {
    let read = copies('y', "=852  0\\$bN$hQ1\n=866  41$80$av.1-40$zlacks v.3\n=868  41$80$av.1/20");
    assert_eq!(shown(&read, &[Holdings]), ["v.1-40 (lacks v.3); Indexes: v.1/20"]);
    assert_eq!(read[0].shape, Shape::Summary);
}

#[test]
fn a_staff_note_in_stemmas_own_export_stays_private() {
    let read = copies('a', "=852  \\\\$81$bN\n=876  \\\\$81.1$aitem-7$p1$zask Pat");
    assert_eq!(shown(&read, &[Note, PublicNote]), ["ask Pat|-"]);
}

#[test]
fn the_subfields_that_were_not_read_are_listed() {
    let said = notices(file('a', "=952  \\\\$97$aN$2ddc$w2020-01-01").as_bytes());
    assert!(said.contains("not read: 952 $2, 952 $w"), "{said}");
}
