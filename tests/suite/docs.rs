use crate::run::treelab_in;
use std::path::Path;

/// Every line that starts with `$ treelab` is run, in the order of its page.
#[test]
fn the_commands_in_the_docs_run() {
    let (root, mut count) = (Path::new(env!("CARGO_MANIFEST_DIR")), 0);
    for page in
        std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([root.join("README.md")])
    {
        let (home, text) = (tempfile::tempdir().unwrap(), std::fs::read_to_string(&page).unwrap_or_default());
        std::fs::copy(root.join("tests/data/sheet.csv"), home.path().join("sheet.csv")).unwrap();
        for line in
            text.lines().filter_map(|line| line.strip_prefix("$ treelab ")).filter(|line| !line.starts_with("serve"))
        {
            let ran = treelab_in(home.path(), line);
            assert_eq!(ran.status, 0, "{}: {line}: {}", page.display(), ran.err);
            count += 1;
        }
    }
    assert!(count > 10);
}
