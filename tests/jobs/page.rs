//! `--html`

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::harness::*;

fn page(run: &Run) -> String {
    String::from_utf8(run.file("r.html")).unwrap()
}

/// The cells of the first row after that heading which holds that text.
fn row(page: &str, heading: &str, text: &str) -> Vec<String> {
    let row =
        page.split_once(&format!("<h2>{heading}")).unwrap().1.split("<tr>").find(|row| row.contains(text)).unwrap();
    let without_tags = |cell: &str| cell.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect();
    row.split("</td>").map(without_tags).collect()
}

#[test]
fn it_says_which_tool_takes_the_time_and_which_block_waits() {
    let first = "T2 D1|G0 X200 Z100|G94 G1 Z70 F600|WAITM(1,1,2)|G4 F1|WAITM(2,1,2)";
    let page = page(&lathe(&[first, "G4 F9|WAITM(1,1,2)|WAITM(2,1,2)"], "--html r.html").passes());
    let (tool, wait) = (row(&page, "Time by tool", "T2 FINISH"), row(&page, "Where the waiting is", "2.mpf:3"));
    near(tool[2].parse().unwrap(), 3.0, 0.2);
    near(wait[0].parse().unwrap(), 1.0, 0.02);
    assert!(row(&page, "Tools", "T2 FINISH")[2].starts_with("35° insert at 93°, nose 0.4"));
    assert!(!page.contains("T1 ROUGH") && page.contains(">Z1</text>") && !page.contains(">Z2</text>"));
}

#[test]
fn users_text_stays_text_and_nothing_is_loaded() {
    let page = page(&lathe(&["G0 X300|G0 Z5000 ; </pre><script>alert(1)</script>"], "--html r.html --stock bar:40x50"));
    assert!(page.contains("badge fail") && page.contains("&lt;script&gt;") && !page.contains("<script"));
    assert!(!page.contains("://") && page.matches("src=").count() == page.matches("src=\"data:").count());
}

#[test]
fn the_picture_shows_the_faces_that_a_tool_has_made_in_its_colour() {
    let coloured_share = |program: &str| {
        let page = page(&on("mill3", &[program], "--stock block:40x30x25 --html r.html").passes());
        let bytes = BASE64_STANDARD.decode(page.split_once("base64,").unwrap().1.split_once('"').unwrap().0).unwrap();
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        let count = |is_wanted: fn(&[u8]) -> bool| pixels.chunks(3).filter(|pixel| is_wanted(pixel)).count() as f64;
        count(|pixel| pixel[2].abs_diff(pixel[0]) > 30) / count(|pixel| pixel != [30, 36, 46])
    };
    assert_eq!(coloured_share(""), 0.0);
    // Seen from (0.45, -1, 1), the top's area counts against those of the front and the side.
    let (top, others) = (40.0 * 30.0, 40.0 * 24.0 + 0.45 * 30.0 * 24.0);
    near(coloured_share("T7 M6|S2000 M3 F800|G0 X-30 Y15|Z-1|G1 X70"), top / (top + others), 0.01);
}
