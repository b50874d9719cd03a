//! Tests that the demo library has every service, whatever the day.

use super::*;

#[test]
fn the_examples_show_the_queues_to_those_who_sign_in() {
    for clock in ["2030-12-22T23:30:00Z", "2031-03-28T09:00:00Z"] {
        let library = Library::new();
        let server = library.serve_with(&["--demo", "--clock", clock]);
        let [patron, librarian] =
            ["patron", "librarian"].map(|role| server.user(&library.token(role, &format!("demo-{role}"))));
        for (user, example, variable, paths) in [
            (&patron, include_str!("../../graphql/examples/53-printing.graphql"), "signedIn", "patron.printJobs.nodes"),
            (
                &librarian,
                include_str!("../../graphql/examples/54-cards-and-forms.graphql"),
                "asLibrarian",
                "cardApplications.nodes formAnswers.nodes",
            ),
            (
                &librarian,
                include_str!("../../graphql/examples/55-acquisitions.graphql"),
                "asLibrarian",
                "purchaseRequests.nodes funds.nodes orders.nodes lateIssues.nodes whatToBuy.mostCited whatToBuy.longestQueues",
            ),
        ] {
            let answer = user.post(example, json!({ variable: true }));
            assert!(answer.get("errors").is_none(), "{answer}");
            paths.split(' ').for_each(|path| assert!(!at(&answer["data"], path).is_empty(), "{path}"));
        }
        let queues = "{ bookings(status: REQUESTED) { nodes { wouldDisplace { status } } } registrationsToReview { totalCount } }";
        assert_eq!(librarian.read(queues, "bookings.nodes.wouldDisplace.status"), ["CONFIRMED"]);
        assert_eq!(librarian.read(queues, "registrationsToReview.totalCount"), ["1"]);
    }
}
