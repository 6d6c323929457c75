//! Holds the source to the table of layers in docs/architecture.md.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A path from the crate's root, such as `["dsp", "fft"]`.
type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// What its code names, tests apart.
    uses: Vec<Name>,
    /// What it only passes on with `pub use`, by the name that it gives.
    passes_on: BTreeMap<String, Name>,
}

fn root() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`. It stops at the first character that is no part of that.
fn expand(text: &mut &str, prefix: &Name, paths: &mut Vec<Name>) {
    let mut path = prefix.clone();
    loop {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix('{') {
            *text = rest;
            while !text.trim_start().starts_with('}') {
                expand(text, &path, paths);
                *text = text
                    .trim_start_matches(|letter| !matches!(letter, ',' | '}'))
                    .trim_start_matches(',');
            }
            *text = &text.trim_start()[1..];
            return;
        }
        let end = text
            .find(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .unwrap_or(text.len());
        path.push(text[..end].to_owned());
        *text = &text[end..];
        match text.strip_prefix("::") {
            Some(rest) => *text = rest,
            None => return paths.push(path),
        }
    }
}

fn read_module(name: &Name, source: &str) -> Module {
    let product = source.split("mod tests {").next().unwrap();
    let code: Vec<&str> =
        product.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    let mut module = Module::default();
    let parent = name[..name.len().saturating_sub(1)].to_vec();
    for (word, base) in [
        ("crate::", Vec::new()),
        ("super::", parent),
        ("self::", name.clone()),
        ("pub use ", name.clone()),
    ] {
        for (at, _) in code.match_indices(word) {
            let mut paths = Vec::new();
            expand(&mut &code[at + word.len()..], &base, &mut paths);
            paths.retain(|path| {
                !path.iter().any(|part| ["crate", "super"].contains(&part.as_str()))
            });
            let line = code[..at + word.len()].rsplit('\n').next().unwrap();
            for mut path in paths {
                path.retain(|part| part != "self");
                if line.starts_with("pub") && line.contains(" use ") {
                    module.passes_on.insert(path.last().unwrap().clone(), path);
                } else {
                    module.uses.push(path);
                }
            }
        }
    }
    module
}

fn read_folder(folder: &Path, name: &Name, modules: &mut BTreeMap<Name, Module>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let mut name = name.clone();
        match path.file_stem().unwrap().to_str().unwrap() {
            "tests" | "testing" | "bin" | "main" => continue,
            "mod" | "lib" => {}
            stem => name.push(stem.into()),
        }
        if path.is_dir() {
            read_folder(&path, &name, modules);
        } else {
            modules.insert(name.clone(), read_module(&name, &fs::read_to_string(path).unwrap()));
        }
    }
}

/// The file that defines what `path` names.
fn file_of(path: &Name, modules: &BTreeMap<Name, Module>) -> Name {
    let length = (0..=path.len()).rfind(|&length| modules.contains_key(&path[..length])).unwrap();
    let passed_on = path.get(length).and_then(|item| modules[&path[..length]].passes_on.get(item));
    passed_on.map_or(path[..length].to_vec(), |source| file_of(source, modules))
}

/// The files that each file uses.
fn imports() -> BTreeMap<Name, BTreeSet<Name>> {
    let mut modules = BTreeMap::new();
    read_folder(&root().join("src"), &Vec::new(), &mut modules);
    let files = modules.iter().map(|(name, module)| {
        let used = module.uses.iter().map(|path| file_of(path, &modules));
        (name.clone(), used.filter(|file| file != name).collect())
    });
    files.collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut files = imports();
    assert!(files.values().map(BTreeSet::len).sum::<usize>() > 500, "the imports were not found");
    // A file that uses none of those that are left, or that none of them uses, is in no circle.
    while let Some(outside) = files.iter().find(|(file, used)| {
        !used.iter().any(|used| files.contains_key(used))
            || !files.values().any(|used| used.contains(*file))
    }) {
        files.remove(&outside.0.clone());
    }
    let left: Vec<String> = files.keys().map(|name| name.join("/")).collect();
    assert!(left.is_empty(), "there is a circle among {left:?}");
}

#[test]
fn each_folder_uses_just_what_the_table_of_layers_says_and_only_what_lies_above_it() {
    let mut found = BTreeMap::<String, BTreeSet<String>>::new();
    for (file, used) in imports().into_iter().filter(|(file, _)| !file.is_empty()) {
        let others =
            used.iter().filter_map(|used| used.first()).filter(|folder| **folder != file[0]);
        found.entry(file[0].clone()).or_default().extend(others.cloned());
    }
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| `src/` |")).skip(2);
    let mut above = BTreeSet::new();
    for row in table.take_while(|line| line.starts_with('|')) {
        let cells: Vec<&str> = row.split('|').collect();
        let names = |cell: &str| {
            cell.split('`').skip(1).step_by(2).map(String::from).collect::<BTreeSet<_>>()
        };
        let folder = cells[1].trim().trim_matches('`');
        let used = found.remove(folder).unwrap_or_else(|| panic!("there is no {folder}"));
        assert!(used.is_subset(&above), "{folder} uses {:?}", used.difference(&above));
        if cells[3].trim() != "Any above" {
            assert_eq!(names(cells[3]), used, "{folder}");
        }
        above.insert(folder.to_owned());
    }
    assert!(found.is_empty(), "the table lacks {:?}", found.keys());
}
