//! Which warnings say the same thing.

/// What warnings of one kind have in common. They differ only in their figures.
pub fn warning_kind(warning: &str) -> String {
    warning.replace(char::is_numeric, "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_do_not_make_another_kind_but_words_do() {
        assert_eq!(warning_kind("rose from 0.1 to 0.25"), warning_kind("rose from 10.75 to 11.0"));
        assert_ne!(warning_kind("rose from 0.1 to 0.25"), warning_kind("fell from 0.1 to 0.25"));
    }
}
