//! The review queue, what an undo leaves behind, namesakes and worklists.

use rustc_hash::FxHashSet;
use stemma_matching::proposal::{self, Proposal};
use stemma_model::entity::Instance;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_testing::{Marc, book, on_both_databases};

use super::{AUTHOR, Catalog, Command, NoDependents, undo};
use crate::decisions;
use crate::edit::input::EditionInput;
use crate::edit::{Acceptance, Merge};
use crate::review::{self, ProposalKind};
use crate::worklists::Worklist;
use crate::workspace::Workspace;

/// Two books that matching proposes as one work.
fn doubtful_pair() -> [Marc; 2] {
    [book("a", AUTHOR, "Tides :$bthe north"), book("b", AUTHOR, "Tides :$bsouthern shores")]
}

fn accept(ids: Vec<String>) -> Command {
    Command::AcceptProposals(Acceptance { ids, ..Acceptance::default() })
}

fn merge_works(duplicate: Id, survivor: Id) -> Command {
    Command::MergeWorks(Merge { ids: vec![duplicate.to_string()], into_id: survivor.to_string() })
}

fn add_edition(work: Id) -> Command {
    Command::CreateInstance { work_id: work.to_string(), based_on_id: None, edition: EditionInput::default() }
}

impl Catalog {
    async fn queue(&self) -> Vec<String> {
        review::queue(self.database.reader(), None).await.unwrap().iter().map(|it| it.id.to_string()).collect()
    }

    /// Puts pairs in the queue as matching would, the first as the likeliest.
    async fn propose(&self, pairs: &[(proposal::ProposalKind, [Id; 2])]) {
        let mut write = self.database.write().await.unwrap();
        let mut workspace = Workspace::new(&mut write);
        let scored = pairs.iter().zip((0..100).rev());
        let proposals =
            scored.map(|(&(kind, pair), likelihood)| Proposal { kind, pair, likelihood, reasons: Vec::new() });
        review::replace(&mut workspace, &[], proposals.collect()).await.unwrap();
        workspace.save(&NoDependents).await.unwrap();
        write.commit().await.unwrap();
    }

    async fn has_decisions(&self) -> bool {
        decisions::any(self.database.reader()).await.unwrap()
    }
}

on_both_databases! {
    async fn a_pair_leaves_the_queue_only_by_a_decision_about_it(backend) {
        let catalog = Catalog::with(backend, &doubtful_pair()).await;
        let queue = catalog.queue().await;
        assert_eq!(queue.len(), 1);

        let merge = catalog.run(accept(queue.clone())).await;
        assert_eq!(catalog.queue().await, [""; 0]);
        assert_eq!(catalog.refusal(Command::RejectProposals { ids: queue.clone() }).await.code, Code::Conflict);
        catalog.run(undo(merge.change)).await;
        assert_eq!(catalog.queue().await, queue);

        catalog.run(add_edition(catalog.work("a").await)).await;
        assert_eq!(catalog.queue().await, queue);

        let rejection = catalog.run(Command::RejectProposals { ids: queue.clone() }).await;
        catalog.load(&doubtful_pair().map(|record| record.year(2001))).await;
        assert_eq!(catalog.queue().await, [""; 0]);
        catalog.run(undo(rejection.change)).await;
        assert_eq!(catalog.queue().await, queue);
    }

    async fn a_rejection_follows_a_merge_and_a_split_is_a_rejection(backend) {
        let [a, b] = doubtful_pair();
        let catalog = Catalog::with(backend, &[a, b, book("c", AUTHOR, "Waves"), book("d", AUTHOR, "Waves")]).await;
        catalog.run(Command::RejectProposals { ids: catalog.queue().await }).await;
        catalog.run(merge_works(catalog.work("b").await, catalog.work("c").await)).await;
        catalog.run(Command::SplitWork { instance_ids: vec![catalog.edition("d").await.to_string()], same_hub: false }).await;
        let queue = review::queue(catalog.database.reader(), Some(ProposalKind::SameWork)).await.unwrap();
        assert!(queue.is_empty(), "{queue:?}");
    }

    async fn an_undo_leaves_the_grouping_as_free_as_it_was(backend) {
        let retitled = |title| book("c", AUTHOR, title).with("020 ##$a080442957X");
        let records = [book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves"), retitled("Waves")];
        let catalog = Catalog::with(backend, &records).await;
        let [a, b] = [catalog.work("a").await, catalog.work("b").await];
        let addition = catalog.run(add_edition(b)).await;
        let merge = catalog.run(merge_works(b, a)).await;
        let reversal = catalog.run(undo(merge.change)).await;
        let redo = catalog.run(undo(reversal.change)).await;
        assert_eq!(catalog.work("c").await, a);
        catalog.run(undo(redo.change)).await;

        // The added edition still relies on its work's pins.
        catalog.load(&[retitled("Currents")]).await;
        assert_eq!(catalog.work("c").await, b);
        catalog.run(undo(addition.change)).await;
        assert!(!catalog.has_decisions().await);
        assert_eq!(catalog.snapshot().await.grouping(), ["a", "b", "c"]);
        catalog.load(&[retitled("Tides")]).await;
        assert_eq!([catalog.work("a").await, catalog.work("c").await], [a, a]);
    }

    async fn overlapping_proposals_of_every_kind_are_one_change(backend) {
        use proposal::ProposalKind::*;
        let records = [
            book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves"), book("c", AUTHOR, "Currents"),
            book("d", "Moor, Eva", "Dunes").language("fre"), book("e", "Okoro, Ada", "Ports"),
            book("f", "Lind, Tomas", "Reefs"), book("g", "Lind, Tomas", "Reefs").year(1950),
        ];
        let catalog = Catalog::with(backend, &records).await;
        let before = catalog.snapshot().await;
        let [a, b, c, d, e, f, g] = ["a", "b", "c", "d", "e", "f", "g"].map(|number| before.edition_id(number));
        let authors = ["a", "e"].map(|number| before.work(number).description.contributions[0].agent);
        let pairs = [
            (SameWork, [b, c]), (SameWork, [a, b]), (Translation, [c, d]), (DuplicateEdition, [a, c]),
            (SamePerson, authors), (DoubtfulGroup, [f, g]),
        ];
        catalog.propose(&pairs).await;

        let change = catalog.run(accept(catalog.queue().await)).await.change;
        assert_eq!(catalog.snapshot().await.grouping(), ["a+b / d", "e", "f", "g"]);
        assert_eq!(catalog.find::<Instance>(c).await, None);
        assert_eq!(catalog.contributors(catalog.get::<Instance>(e).await.work).await, catalog.contributors(catalog.work("a").await).await);
        assert_eq!(catalog.change_count().await, 1);

        catalog.run(undo(change)).await;
        let after = catalog.snapshot().await;
        assert_eq!(after.ids(), before.ids());
        for id in before.ids() {
            assert_eq!(after.entity(id), before.entity(id));
        }
        assert!(!catalog.has_decisions().await);
    }

    async fn an_entry_that_may_cite_a_work_is_proposed(backend) {
        let records = [book("a", AUTHOR, "On the tides of the north"), book("x", "Okoro, Ada", "Review")];
        let catalog = Catalog::with(backend, &records).await;
        let text = "Blanc, Luc. On the tides of the north. Acme, 2000.".into();
        catalog.run(Command::PasteBibliography { citing_id: catalog.work("x").await.to_string(), text }).await;
        let queue = catalog.queue().await;
        let rejection = catalog.run(Command::RejectProposals { ids: queue.clone() }).await;
        assert_eq!(catalog.queue().await, [""; 0]);
        catalog.run(undo(rejection.change)).await;
        catalog.run(accept(queue)).await;
        assert_eq!(catalog.snapshot().await.references("x")[0].cited.map(|end| end.work), Some(catalog.work("a").await));
        assert_eq!(catalog.queue().await, [""; 0]);
    }

    async fn a_namesake_keeps_the_chosen_works_through_imports(backend) {
        let records = [book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Bonds"), book("x", "Okoro, Ada", "Ports")];
        let catalog = Catalog::with(backend, &records).await;
        let [a, b, x] = [catalog.work("a").await, catalog.work("b").await, catalog.work("x").await];
        let author = catalog.contributors(a).await[0];
        let split = |work: Id| Command::SplitNamesake { id: author.to_string(), work_ids: vec![work.to_string()], name: None };
        assert_eq!(catalog.refusal(split(x)).await.code, Code::Invalid);

        let done = catalog.run(split(b)).await;
        catalog.load(&[book("b", AUTHOR, "Bonds").year(1990), book("c", AUTHOR, "Waves")]).await;
        assert_eq!(catalog.contributors(b).await, done.entities);
        assert_eq!(catalog.labels(&done.entities).await, [AUTHOR]);
        assert_eq!(catalog.contributors(a).await, [author]);
        assert_eq!(catalog.contributors(catalog.work("c").await).await, [author]);
        assert_eq!(catalog.queue().await, [""; 0]);

        catalog.run(undo(done.change)).await;
        assert_eq!(catalog.contributors(b).await, [author]);
    }

    async fn an_entry_leaves_a_worklist_when_it_is_mended(backend) {
        let full = |number, title| book(number, AUTHOR, title).with("260 ##$bAcme,$c2000.").with("300 ##$a90 p.");
        let records = [
            book("brief", AUTHOR, "Tides"),
            full("mistyped", "Waves").with("020 ##$a0804429571"),
            full("canceled", "Dunes").with("020 ##$z080442957X").with("856 40$uhttps://example.org/dunes"),
            full("sequel", "Reefs").with("500 ##$aSequel to: Ports."),
        ];
        let catalog = Catalog::with(backend, &records).await;
        let snapshot = catalog.snapshot().await;
        let with_copies = FxHashSet::from_iter([snapshot.edition_id("brief")]);
        let listed = async |list: Worklist| {
            let ids = list.entries(catalog.database.reader(), &with_copies).await.unwrap();
            catalog.snapshot().await.labels(ids)
        };
        assert_eq!(listed(Worklist::BriefRecords).await, ["Tides"]);
        assert_eq!(listed(Worklist::BadNumbers).await, ["Waves"]);
        assert_eq!(listed(Worklist::NoCopy).await, ["Reefs", "Waves"]);
        assert_eq!(listed(Worklist::DeadLinks).await, ["Ports"]);

        catalog.load(&[full("brief", "Tides"), full("mistyped", "Waves"), full("first", "Ports")]).await;
        for list in [Worklist::BriefRecords, Worklist::BadNumbers, Worklist::DeadLinks] {
            assert_eq!(listed(list).await, [""; 0]);
        }
    }
}
