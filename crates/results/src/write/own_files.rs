//! Which paths are a result folder's own. Users keep other files beside them.

use std::path::{Path, PathBuf};

use icfr_text::output::resolve;

use super::plots::is_plot;
use crate::columns::FILES;
use crate::manifest::{MANIFEST, Manifest};
use crate::optima::OPTIMA;
use crate::plan::{Job, jobs};
use crate::state::STATE;

/// Whether icfr writes or deletes what `path` leads to, once `dir` is a result folder. A folder on
/// the way to one of its files counts too.
pub fn owns(dir: &Path, path: &Path) -> bool {
    let (dir, path) = (resolve(dir), resolve(path));
    let Ok(inside) = path.strip_prefix(&dir) else {
        return dir.starts_with(&path);
    };
    let is_play_of = |job: &Job| job.play_files().any(|play| play == inside);
    let mut names = FILES.iter().chain(&[MANIFEST, OPTIMA, STATE]);
    dir == path
        || names.any(|name| inside.starts_with(name))
        || is_plot(inside)
        || Manifest::read(&dir).is_ok_and(|it| jobs(&it).iter().any(is_play_of))
}

/// The result folder on disk that [`owns`] `path`, if there is one.
pub fn owner(path: &Path) -> Option<PathBuf> {
    let path = resolve(path);
    let mut above = path.ancestors().skip(1);
    let dir = above.find(|dir| Manifest::read(dir).is_ok() && owns(dir, &path));
    dir.map(Path::to_owned)
}
