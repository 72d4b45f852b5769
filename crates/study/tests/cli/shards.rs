//! `--shard`, `study merge` and `study replay`.
