//! File formats, reports and contest runs around [`svs_core`].
