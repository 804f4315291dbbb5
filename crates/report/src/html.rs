//! The report: one page with every figure and table in it, and no script or outside resource.

use icfr_results::Folder;

use crate::figures::Figure;
use crate::markup::{put, xml};
use crate::tables::Table;
use crate::topic::Topic;

const SECTIONS: [(Topic, &str); 5] = [
    (Topic::Convergence, "Convergence"),
    (Topic::Speed, "Speed"),
    (Topic::Welfare, "Welfare"),
    (Topic::Games, "Games"),
    (Topic::Incentives, "Incentives of each player"),
];

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<title>icfr results</title>
<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; background: #fff;
  max-width: 1040px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc }
figure { margin: 1.8em 0; overflow-x: auto; break-inside: avoid }
figcaption { font-size: 14px; margin-bottom: .6em }
code { color: #666 }
svg { max-width: 100%; height: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
thead, tbody { border: solid #222; border-width: 1px 0 }
th, td { padding: .25em .6em; text-align: right; vertical-align: top }
td { white-space: nowrap }
.text { text-align: left; white-space: normal; max-width: 16em }
tbody tr:nth-child(even) { background: #f4f4f4 }
</style>
</head>
<body>
<h1>icfr results</h1>
"#;

pub fn page(folder: &Folder, figures: &[Figure], tables: &[Table]) -> String {
    let mut page = format!("{HEAD}<p>{}</p>\n", xml(&provenance(folder)));
    for (topic, heading) in SECTIONS {
        let mut section = String::new();
        let mut add = |caption: &str, file: String, content: &str| {
            put!(
                section,
                "<figure>\n<figcaption>{} <code>{file}</code></figcaption>\n{content}</figure>\n",
                xml(caption)
            );
        };
        for figure in figures.iter().filter(|figure| figure.topic == topic) {
            add(&figure.caption, figure.file(), &figure.svg);
        }
        for table in tables.iter().filter(|table| table.topic == topic) {
            add(table.caption, table.file("csv"), &table.html());
        }
        if !section.is_empty() {
            put!(page, "<h2>{heading}</h2>\n{section}");
        }
    }
    page + "</body>\n</html>\n"
}

fn provenance(folder: &Folder) -> String {
    let manifest = &folder.manifest;
    let mut text = format!(
        "Made by icfr {} on {} (vectors: {}; threads: {}).",
        manifest.program, manifest.cpu, manifest.vectors, manifest.threads
    );
    if let Some(target) = manifest.settings.target_gap {
        put!(text, " A seed stops once its gap is at most {target:?}.");
    }
    if let Some([shard, shards]) = manifest.shard {
        put!(
            text,
            " This is shard {shard} of {shards} only; icfr merge joins the shards."
        );
    }
    text
}
