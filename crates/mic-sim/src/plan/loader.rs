//! What the configs of one plan share while they are read.

use super::names::Names;
use super::sources::Overrides;
use crate::roles::Roles;
use crate::workers::Pools;

pub struct Loader<'a> {
    pub overrides: &'a Overrides,
    pub roles: &'a Roles,
    pub names: Names,
    pub pools: Pools,
}
