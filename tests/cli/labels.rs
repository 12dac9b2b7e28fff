//! `run cnn` on pictures: whose label is whose, and what is cut out of each.

use dspbench::Record;
use ndarray::{Array1, Array3};

use crate::arrays::{has_warning, run_logits, shipped};
use crate::common::Sandbox;

fn save_picture(sandbox: &Sandbox, name: &str, images: &Array3<u8>, index: usize) {
    let pixels = images.outer_iter().nth(index).unwrap().iter().copied().collect();
    sandbox.write(name, "");
    image::GrayImage::from_raw(28, 28, pixels).unwrap().save(sandbox.path(name)).unwrap();
}

/// The labels of `pictures/img0.png` and so on, and the record of the same inputs as an array.
fn numbered_pictures(sandbox: &Sandbox) -> (Array1<u8>, Record) {
    let (images, labels) = shipped(sandbox);
    (0..labels.len())
        .for_each(|x| save_picture(sandbox, &format!("pictures/img{x}.png"), &images, x));
    (labels, sandbox.records("run cnn -m roba --input x.npy --labels y.npy").remove(0))
}

fn with_labels(sandbox: &Sandbox, text: impl AsRef<[u8]>) -> Record {
    sandbox.write("labels.csv", text);
    sandbox.records("run cnn -m roba --input pictures --labels labels.csv").remove(0)
}

#[test]
fn a_list_of_labels_is_taken_in_the_order_that_the_predictions_fit() {
    let sandbox = Sandbox::new();
    let (labels, expected) = numbered_pictures(&sandbox);
    let list =
        |order: &[usize]| String::from_iter(order.iter().map(|&x| format!("{}\n", labels[x])));
    let mut order = Vec::from_iter(0..labels.len());
    let by_number = with_labels(&sandbox, list(&order));
    assert_eq!(by_number.metrics, expected.metrics);
    assert!(has_warning(&by_number, "were taken in the order of the numbers"));
    assert!(
        run_logits(&sandbox, "-m roba --input pictures --labels labels.csv --limit 12")
            == run_logits(&sandbox, "-m roba --input x.npy --limit 12")
    );

    order.sort_by_key(|number| format!("{number}.png"));
    let by_name = with_labels(&sandbox, list(&order));
    assert_eq!(by_name.metrics, expected.metrics);
    assert!(has_warning(&by_name, "were taken in the order of the pictures' names as text"));

    order.reverse();
    sandbox.write("labels.csv", list(&order));
    let run = "run cnn -m roba --input pictures --labels labels.csv";
    sandbox.fails(run, 1, &["labels.csv", "order is in doubt", "name,label"]);
}

#[test]
fn classes_are_numbered_by_name_only_if_all_are_there_and_the_network_agrees() {
    let sandbox = Sandbox::new();
    let (images, labels) = shipped(&sandbox);
    // Three copies of each picture make enough of each class to tell.
    for (copy, (index, label)) in
        (0..3).flat_map(|x| labels.iter().enumerate().map(move |y| (x, y)))
    {
        save_picture(&sandbox, &format!("all/class {label}/{index}-{copy}.png"), &images, index);
    }
    let run = "run cnn -m exact --input all";
    let expected = sandbox.records("run cnn -m exact --limit 70").remove(0);
    assert_eq!(sandbox.records(run)[0].metrics, expected.metrics);

    let rename =
        |from: &str, to: &str| std::fs::rename(sandbox.path(from), sandbox.path(to)).unwrap();
    rename("all/class 1", "all/class 2b");
    sandbox.fails(run, 1, &["order is in doubt", "'class 2' is class 1", "class 2."]);
    rename("all/class 2b", "aside");
    sandbox.fails(run, 1, &["9 class folders", "10 classes"]);

    numbered_pictures(&sandbox);
    sandbox.write(
        "two.csv",
        String::from_iter((0..70).map(|x| format!("img{x}.png,kind {}\n", x % 2))),
    );
    sandbox.fails("run cnn -m exact --input pictures --labels two.csv", 1, &["names 2 classes"]);
}

#[test]
fn a_table_of_names_and_labels_is_matched_by_name() {
    let sandbox = Sandbox::new();
    let (labels, expected) = numbered_pictures(&sandbox);
    let table = |heading: &str, row: &dyn Fn(usize, u8) -> String| {
        heading.to_owned() + &String::from_iter((0..labels.len()).rev().map(|x| row(x, labels[x])))
    };
    let plain = table("name,label\n", &|x, label| format!("img{x}.png,{label}\n"));
    for text in [
        plain.clone() + "absent.png,3\n",
        table("", &|x, label| format!("val/img{x}.PNG {label}\n")),
        table("\u{feff}Label;Datei\r\n", &|x, label| {
            format!("{label};\"C:\\my data\\img{x}.png\"\r\n")
        }),
        table(",id,class,weight\n", &|x, label| format!("{x},img{x},{label},0.5\n")),
        table("file\tkind\n", &|x, label| {
            format!("img{x}.png\tkind {}\n", char::from(b'a' + label))
        }),
    ] {
        let record = with_labels(&sandbox, &text);
        assert_eq!(
            (&record.metrics, &record.warnings),
            (&expected.metrics, &expected.warnings),
            "{text}"
        );
    }
    for (text, cause) in [
        (plain.replace("img7.png", "img777.png"), "no label for img7.png"),
        (plain.clone() + "img0.png,1\n", "several labels for img0.png"),
        (plain.replace("img0.png,", "img0.png,1"), "img0.png is 19"),
    ] {
        sandbox.write("bad.csv", text);
        sandbox.fails("run cnn -m roba --input pictures --labels bad.csv", 1, &["bad.csv", cause]);
    }
}

#[test]
fn crop_keeps_the_middle_of_a_picture() {
    let sandbox = Sandbox::new();
    let (images, _) = shipped(&sandbox);
    save_picture(&sandbox, "middle.png", &images, 0);
    let middle = image::open(sandbox.path("middle.png")).unwrap().into_luma8();
    for (name, [width, height]) in [("wide.png", [50, 32]), ("tall.png", [32, 44])] {
        let mut framed = image::GrayImage::from_pixel(width, height, [200].into());
        image::imageops::replace(
            &mut framed,
            &middle,
            i64::from(width - 28) / 2,
            i64::from(height - 28) / 2,
        );
        framed.save(sandbox.path(name)).unwrap();
    }
    let expected = run_logits(&sandbox, "-m roba --input middle.png");
    for flags in ["wide.png --crop", "tall.png --crop 32", "tall.png --crop 0.875"] {
        assert!(run_logits(&sandbox, &format!("-m roba --input {flags}")) == expected, "{flags}");
    }
    assert!(run_logits(&sandbox, "-m roba --input wide.png --crop 1") != expected);
    assert!(has_warning(&sandbox.records("run cnn -m roba --input wide.png")[0], "see --crop"));
    assert_eq!(
        sandbox.records("run cnn -m roba --input wide.png --crop")[0].settings["crop"],
        0.875
    );
    sandbox.fails("run cnn -m roba --input wide.png --crop 20", 2, &["--crop cannot be 20"]);
    sandbox.fails("run cnn -m roba --input x.npy --crop", 2, &["applies to pictures"]);
}
