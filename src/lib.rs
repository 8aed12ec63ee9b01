//! The cachewave library.
