//! What both the program and the Python package tell their users.

use std::path::Path;

use icfr_play::Compression;

/// A warning for an export under the name of another format.
pub fn on_exporting(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    ["nfg", "gbt", "gz"].contains(&&*extension).then(|| {
        let path = path.display();
        format!("{path} gets the text of an .efg file, whatever its name; end the name in .efg")
    })
}

/// What to add when the bound that was `wanted` is out of reach.
pub fn on_compressing(wanted: Compression) -> &'static str {
    if wanted.free_utilities {
        return "";
    }
    ". Without --free-utilities, the bound also limits the change in each player's utility"
}
