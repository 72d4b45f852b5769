use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::chart::*;
use super::font::Font;
use super::scene::{Anchor, Label, Rectangle, Scene, Shape};
use super::{colour, layout, marks, render, svg};

/// The pixels of a PNG, row by row.
struct Image {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Image {
    fn decode(bytes: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self { width, pixels: bytes.as_chunks().0.to_vec() }
    }

    fn of(scene: &Scene) -> Self {
        let colours = scene.shapes.iter().map(Shape::colour);
        Self::decode(&super::png::render(&svg::write(scene).unwrap(), colours).unwrap())
    }

    /// The pixel at a position in points.
    fn at(&self, x: f64, y: f64) -> [u8; 3] {
        let pixel = |points: f64| (points * 300.0 / 72.0) as usize;
        self.pixels[pixel(y) * self.width + pixel(x)]
    }
}

fn blank_scene() -> Scene {
    Scene { width: 61.0, height: 20.0, shapes: Vec::new() }
}

fn bounds(label: &Label) -> Rectangle {
    let (width, half) = (label.font.width(&label.text), label.font.size / 2.0);
    let before = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let ((x, y), after) = (label.at, width - before);
    match label.rotated {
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
            Shape::Rectangle(block, _) => {
                vec![(block.left, block.top), (block.right, block.bottom)]
            }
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
        |(title, x, y, layers, has_legend)| Panel {
            has_legend,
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
        roxmltree::Document::parse(&svg::write(&scene).unwrap()).unwrap();
    }

    /// Right-to-left scripts, combining marks and invisible characters all reach the text shaper.
    #[test]
    fn any_text_is_rendered(text in r"([\p{Arabic}\p{Hebrew}\p{Mn}\p{Cf}\p{Zs}]|[fi1( ]|(?s:.)){0,12}") {
        let mut scene = blank_scene();
        scene.label(Label::new(Font::TICK.elide(&text, 50.0), (2.0, 6.0), Anchor::Start, Font::TICK));
        scene.label(Label::new("█", (58.0, 16.0), Anchor::Middle, Font::TICK));
        prop_assert_ne!(Image::of(&scene).at(58.0, 16.0), [255; 3]);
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

    assert_eq!(Image::decode(&rendered.png).at(x, y), [0, 114, 178]);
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

#[test]
fn the_png_is_the_svg_to_within_its_palette() {
    let line = |j: usize| {
        let points = (0..6).map(|i| Point::at(i as f64, ((i * j) % 7) as f64)).collect();
        Layer::new(Mark::Trend(points), Style::Series(j)).labelled(format!("method {j}"))
    };
    let panel = Panel::new("β", Axis::linear("x"), Axis::linear("y")).with((0..8).map(line));
    let rendered = render(&Figure::new("Title", 1, vec![panel])).unwrap();
    let full = super::png::rasterise(&rendered.svg).unwrap();
    let image = Image::decode(&rendered.png);
    assert_eq!((image.width, 4 * image.pixels.len()), (1500, full.data().len()));
    for (indexed, full) in image.pixels.iter().zip(full.data().as_chunks::<4>().0) {
        let near = |channel: usize| indexed[channel].abs_diff(full[channel]) <= 20;
        assert!(near(0) && near(1) && near(2) && full[3] == 255, "{indexed:?} for {full:?}");
    }
}

#[test]
fn more_colours_than_a_palette_holds_take_the_nearest() {
    let mut scene = blank_scene();
    for index in 0..300 {
        let left = f64::from(index % 60);
        let top = f64::from(index / 60);
        let tile = Rectangle { left, top, right: left + 1.0, bottom: top + 1.0 };
        let colour = plotters::style::RGBColor((index / 2) as u8, (index % 2) as u8, 0);
        scene.shapes.push(Shape::Rectangle(tile, colour));
    }
    let image = Image::of(&scene);
    assert_eq!(image.at(3.5, 0.5), [1, 1, 0]);
    assert_eq!(image.at(59.5, 4.5), [127, 0, 0]);
}

#[test]
fn thin_lines_are_sharp_wherever_they_fall() {
    let mut scene = blank_scene();
    for index in 1..20 {
        let x = 3.07 * f64::from(index);
        scene.line([(x, 2.0), (x, 18.0)], colour::FRAME, 0.5);
    }
    let image = Image::of(&scene);
    let row = &image.pixels[40 * image.width..][..image.width];
    let lines: Vec<_> =
        row.split(|&pixel| pixel == [255; 3]).filter(|run| !run.is_empty()).collect();
    assert_eq!(lines, [[[90; 3]; 2]; 19]);
}

#[test]
fn only_dashed_lines_have_gaps() {
    let mut scene = blank_scene();
    super::pen::Pen::of(Style::Series(1)).line(&mut scene, &[(2.0, 5.0), (58.0, 5.0)]);
    super::pen::Pen::of(Style::Solid(1)).line(&mut scene, &[(2.0, 15.0), (58.0, 15.0)]);
    let image = Image::of(&scene);
    let drawn = |y| [4.0, 7.75, 11.0].map(|x| image.at(x, y) == [213, 94, 0]);
    assert_eq!([drawn(5.0), drawn(15.0)], [[true, false, true], [true; 3]]);
}

#[test]
fn text_is_drawn_as_wide_as_measured_and_a_missing_glyph_as_a_box() {
    let drawn_width = |text: &str, font| {
        let mut scene = blank_scene();
        scene.label(Label::new(text, (2.0, 10.0), Anchor::Start, font));
        let image = Image::of(&scene);
        let marked = image.pixels.iter().enumerate().filter(|(_, pixel)| **pixel != [255; 3]);
        marked.map(|(index, _)| (index % image.width) as f64 * 0.24 - 2.0).fold(0.0, f64::max)
    };
    for font in [Font::LABEL, Font::PANEL_TITLE] {
        assert!((drawn_width("β = 0.25 Ж", font) - font.width("β = 0.25 Ж")).abs() < 1.0);
        assert!((4.0..font.width("中")).contains(&drawn_width("中", font)));
    }
}

#[test]
fn colour_maps_take_any_number() {
    assert_eq!(colour::ramp(f64::NAN), colour::ramp(0.0));
    assert_eq!(colour::tile(7.0), colour::tile(1.0));
}
