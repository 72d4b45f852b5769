use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::scene::{Anchor, Label, Rectangle, Scene, Shape};
use super::*;

fn bounds(label: &Label) -> Rectangle {
    let (width, half) = (label.font.width(&label.text), label.font.size / 2.0);
    let before = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let ((x, y), after) = (label.at, width - before);
    match label.turned {
        false => Rectangle { left: x - before, right: x + after, top: y - half, bottom: y + half },
        true => Rectangle { left: x - half, right: x + half, top: y - after, bottom: y + before },
    }
}

fn labels(scene: &Scene) -> Vec<&Label> {
    scene
        .shapes
        .iter()
        .filter_map(|s| if let Shape::Text(label) = s { Some(label) } else { None })
        .collect()
}

/// Nothing leaves the page, and no text touches other text.
fn assert_tidy(scene: &Scene) {
    let on_page = |&(x, y): &(f64, f64)| {
        (0.0..=scene.width).contains(&x) && (0.0..=scene.height).contains(&y)
    };
    for shape in &scene.shapes {
        let points = match shape {
            Shape::Line { points, .. } | Shape::Polygon(points, _) => points.clone(),
            Shape::Disc { centre, .. } => vec![*centre],
            Shape::Block(block, _) => vec![(block.left, block.top), (block.right, block.bottom)],
            Shape::Text(label) => {
                let block = bounds(label);
                vec![(block.left, block.top), (block.right, block.bottom)]
            }
        };
        assert!(points.iter().all(on_page), "{shape:?} leaves the page");
    }
    let boxes: Vec<_> = labels(scene).into_iter().map(|label| (bounds(label), label)).collect();
    for (index, (a, first)) in boxes.iter().enumerate() {
        for (b, second) in &boxes[..index] {
            let apart =
                a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
            assert!(apart, "{first:?} overlaps {second:?}");
        }
    }
}

fn name() -> impl Strategy<Value = String> {
    prop_oneof!["[a-zβ ]{0,8}", "[W中 <&\n\u{1}]{0,120}", "W{200}"]
}

fn value() -> impl Strategy<Value = f64> {
    let awkward = [
        0.0,
        1.0,
        1.0 + f64::EPSILON,
        1.000001,
        1e12,
        1e-12,
        5e-324,
        2e-300,
        9e299,
        -9e299,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    prop_oneof![-5.0..5.0, proptest::sample::select(awkward.to_vec())]
}

fn axis() -> impl Strategy<Value = Axis> {
    let scale = prop_oneof![
        Just(Scale::Linear),
        Just(Scale::Log),
        proptest::collection::vec(name(), 0..12).prop_map(Scale::Categories),
    ];
    (name(), scale).prop_map(|(label, scale)| Axis { label, scale, includes: Vec::new() })
}

fn layer() -> impl Strategy<Value = Layer> {
    use proptest::collection::vec;
    let point = [value(), value(), value(), value()]
        .prop_map(|[x, y, a, b]| Point::at(x, y).x_between(a, b).y_between(b, a));
    let surface =
        |values| Surface { x: (0.0, 1.0), y: (0.0, 1.0), side: 3, values, levels: vec![0.0, 1.0] };
    let mark = prop_oneof![
        vec((value(), value()), 0..4).prop_map(Mark::Line),
        vec(point, 0..3).prop_map(Mark::Trend),
        value().prop_map(Mark::Vertical),
        (value(), value()).prop_map(|(low, high)| Mark::Band(low, high)),
        vec(value(), 9).prop_map(surface).prop_map(Mark::Contours),
    ];
    (mark, 0..50_usize, name()).prop_map(|(mark, index, name)| {
        Layer::new(mark, Style::Series(index)).labelled(&name).end_labelled(name)
    })
}

fn figure() -> impl Strategy<Value = Figure> {
    let layers = proptest::collection::vec(layer(), 0..4);
    let panel = (name(), axis(), axis(), layers, any::<bool>()).prop_map(
        |(title, x, y, layers, own_legend)| Panel {
            own_legend,
            ..Panel::new(title, x, y).with(layers)
        },
    );
    (name(), 0..5_usize, proptest::collection::vec(panel, 0..5))
        .prop_map(|(title, columns, panels)| Figure::new(title, columns, panels))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1607), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn any_figure_is_tidy_and_valid_xml(figure in figure()) {
        let scene = layout::lay_out(&figure);
        assert_tidy(&scene);
        roxmltree::Document::parse(&paint::svg(&scene).unwrap()).unwrap();
    }
}

#[test]
fn two_thousand_variables_keep_the_names_that_matter() {
    let line = |j: usize| {
        let mark = Mark::Line(vec![(1.0, 0.0), (100.0, if j == 1234 { -3.0 } else { 0.0 })]);
        Layer::new(mark, Style::Solid(j)).labelled(format!("key {j}")).end_labelled(format!("x{j}"))
    };
    let names = || Axis::categories((0..2000).map(|j| format!("term {j}")));
    let paths = Panel::new("", Axis::log("λ"), Axis::linear("β")).with((0..2000).map(line));
    let scene = layout::lay_out(&Figure::new("", 1, vec![paths, Panel::new("", names(), names())]));
    assert_tidy(&scene);
    assert!(labels(&scene).iter().any(|label| label.text == "x1234"));
    assert!(labels(&scene).iter().any(|label| label.text == "and 1941 more"));
}

#[test]
fn a_point_is_drawn_at_its_ticks_in_both_formats() {
    let (x, y) = (Axis::log("").including([1.0, 1e4]), Axis::linear("").including([-1.0, 1.0]));
    let point = Layer::new(Mark::Points(vec![Point::at(1000.0, -0.5)]), Style::Solid(0));
    let figure = Figure::new("", 1, vec![Panel::new("", x, y).with([point])]);
    let scene = layout::lay_out(&figure);
    let tick = |text: &str| labels(&scene).iter().find(|label| label.text == text).unwrap().at;
    let (x, y) = (tick("1000").0, tick("−0.5").1);
    assert!(tick("10").0 < x && tick("0.5").1 < y);

    let rendered = render(&figure).unwrap();
    let document = roxmltree::Document::parse(&rendered.svg).unwrap();
    let disc = document.descendants().find(|node| node.has_tag_name("circle")).unwrap();
    let points = |name| disc.attribute(name).unwrap().parse::<f64>().unwrap() / 25.0;
    assert!((points("cx") - x).abs() < 0.05 && (points("cy") - y).abs() < 0.05);

    let mut decoder = png::Decoder::new(std::io::Cursor::new(&rendered.png));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let line = reader.next_frame(&mut pixels).unwrap().line_size;
    let pixel = |points: f64| (points * 300.0 / 72.0) as usize;
    assert_eq!(pixels[pixel(y) * line + 3 * pixel(x)..][..3], [0, 114, 178]);
    assert_eq!(render(&figure).unwrap().png, rendered.png);
}

#[test]
fn contour_lines_follow_the_level_and_stop_at_the_edge() {
    let grid = |index: usize| -1.0 + index as f64 / 20.0;
    let height = |x: f64, y: f64| (x - 0.5) * (x - 0.5) + 2.0 * y * y;
    let values = (0..41 * 41).map(|i| height(grid(i % 41), grid(i / 41))).collect();
    let surface = Surface { x: (-1.0, 1.0), y: (-1.0, 1.0), side: 41, values, levels: vec![0.7] };
    let mut points = marks::contour_lines(&surface);
    points.retain(|(x, y)| x.is_finite() && y.is_finite());
    assert!(points.len() > 50);
    assert!(points.iter().all(|&(x, y)| (height(x, y) - 0.7).abs() < 0.002));
}
