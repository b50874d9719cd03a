import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useRole } from "../../api/session";

const Offered = graphql(`
  query ReaderOfferings {
    rooms: resources(kind: ROOM, first: 1) { totalCount }
    equipment: resources(kind: EQUIPMENT, first: 1) { totalCount }
    appointments: resources(kind: APPOINTMENT, first: 1) { totalCount }
    printers: equipmentList(kind: PRINTER, first: 1) { totalCount }
    forms(first: 1) { totalCount }
    courses(first: 1) { totalCount }
  }
`);

/** The services that this library has. */
export function Offerings(): ReactNode {
  const { rooms, equipment, appointments, printers, forms, courses } = useData(Offered, {});
  const hasCard = useRole("PATRON");
  const offerings: [isOffered: number | boolean, href: string, title: string, about: string][] = [
    [courses.totalCount, "/courses", "Course reserves", "The reading for your course, by its name or teacher."],
    [rooms.totalCount, "/book?kind=room", "Book a room", "To study or to meet in, once or every week."],
    [equipment.totalCount, "/book?kind=equipment", "Book equipment", "Have a machine waiting when you come."],
    [appointments.totalCount, "/book?kind=appointment", "Meet a librarian", "Time set aside for your question."],
    [printers.totalCount, "/print", "Print", "Send a file now, and release it with your card."],
    [true, "/suggest", "Ask us to buy a title", "If we do, a hold is placed for you."],
    [forms.totalCount, "/forms", "Fill in a form", "Send it from here, and a librarian replies."],
    [!hasCard, "/join", "Get a library card", "Apply here, and it comes by post."],
    [!hasCard, "/join/password", "Start using a new card", "Choose a password with the code in your letter."],
  ];
  return (
    <ul className="offerings">
      {offerings
        .filter(([isOffered]) => isOffered)
        .map(([, href, title, about]) => (
          <li key={href}>
            <Link href={href} className="title">
              {title}
            </Link>
            <p className="muted">{about}</p>
          </li>
        ))}
    </ul>
  );
}
