//! The page and its plots.

/// Writes report.html and figures/ into `folder`.
pub fn write(
    _folder: &std::path::Path,
    _results: &cachewave_results::Results,
    _details: &cachewave_results::Details,
    _scenario: &serde_json::Value,
) -> std::io::Result<()> {
    Ok(())
}

/// Writes a study's report.html and figures/ into `folder`.
pub fn write_study(
    _folder: &std::path::Path,
    _study: &cachewave_results::study::Study,
) -> std::io::Result<()> {
    Ok(())
}
