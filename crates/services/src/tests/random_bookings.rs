//! Random bookings, moves and cancellations, checked against a plain list of who has which minutes.

use std::ops::Range;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;
use crate::bookings::BookingChange;

const GAP: i32 = 10;
/// The opening hours, in minutes after midnight.
const OPEN: Range<i32> = 8 * 60..20 * 60;

/// The model: each active booking with its minutes after midnight.
#[derive(Default)]
struct Model(Vec<(Id, Range<i32>)>);

impl Model {
    /// Whether some minutes are open, and clear of every booking but the one that is being moved.
    fn is_free(&self, wanted: &Range<i32>, moving: Option<Id>) -> bool {
        let is_clear_of = |taken: &Range<i32>| wanted.end + GAP <= taken.start || taken.end + GAP <= wanted.start;
        let is_open = OPEN.start <= wanted.start && wanted.end <= OPEN.end;
        is_open && self.0.iter().all(|(id, taken)| Some(*id) == moving || is_clear_of(taken))
    }
}

fn span_of(minutes: &Range<i32>) -> Span {
    let to_time = |minute: i32| time(&format!("03-05 {:02}:{:02}", minute / 60, minute % 60));
    Span { start: to_time(minutes.start), end: to_time(minutes.end) }
}

on_both_databases! {
    async fn exactly_what_fits_is_offered_and_accepted(backend) {
        let library = Library::open(backend).await;
        let hours = Some(vec![hours(Weekday::Tue, "08:00", "20:00")]);
        let room = library.add_room(Rules { hours, gap_minutes: GAP, step_minutes: 5, ..Rules::default() }).await;
        let reader = library.reader("a").await;
        let steps = prop::collection::vec((0..4, 90..240_i32, 6..24_i32, any::<prop::sample::Index>()), 120);
        let steps = steps.new_tree(&mut TestRunner::deterministic()).unwrap().current();

        let mut model = Model::default();
        for (action, start, length, index) in steps {
            let length = 5 * length;
            let wanted = 5 * start..5 * start + length;
            let span = span_of(&wanted);
            match action {
                0 if !model.0.is_empty() => {
                    let (id, _) = model.0.remove(index.index(model.0.len()));
                    library.bookings().cancel(&reader, id, Reach::This, None).await.unwrap();
                }
                1 if !model.0.is_empty() => {
                    let id = index.get(&model.0).0;
                    let change =
                        BookingChange { starts_at: Some(span.start), ends_at: Some(span.end), ..Default::default() };
                    let is_moved = outcome(library.bookings().update(&reader, id, change, Reach::This).await) == "ok";
                    assert_eq!(is_moved, model.is_free(&wanted, Some(id)));
                    if is_moved {
                        index.get_mut(&mut model.0).1 = wanted;
                    }
                }
                _ => {
                    let booked = library.book(&reader, &room, span).await;
                    assert_eq!(booked.is_ok(), model.is_free(&wanted, None));
                    if let Ok(id) = booked {
                        model.0.push((id, wanted));
                    }
                }
            }

            let offered = library.free(&room, "03-01", 7, Some(length.into())).await;
            let offered: Vec<Span> = offered.iter().map(|slot| slot.span).collect();
            let candidates = OPEN.step_by(5).map(|start| start..start + length);
            let expected: Vec<Span> = candidates.filter(|it| model.is_free(it, None)).map(|it| span_of(&it)).collect();
            assert_eq!(offered, expected);
        }
    }
}
