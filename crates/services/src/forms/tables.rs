pub use crate::tables::card_application::{ApplicationStatus, Model as Application};
pub use crate::tables::form::Model as Form;
pub use crate::tables::form_answer::{AnswerStatus, Model as Answer, Model as FormAnswer};
pub use crate::tables::service_area::Model as ServiceArea;
