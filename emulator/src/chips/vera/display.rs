//! The beam's work: each row is fetched when it starts, and painted when its visible part ends.
//!
//! In a frame that nobody will see, only sprites that could collide are fetched. With none, rows are skipped
//! in one step.

use std::ops::Range;
use std::sync::LazyLock;

use super::composer::{Composer, SCALE_ONE};
use super::layers::{Layer, LayerLine};
use super::memory::Vram;
use super::palette::Palette;
use super::sprites::{SpriteLine, Sprites};
use super::timing::{Field, INTERLACED, VGA};
use super::{HEIGHT, WIDTH};

static BLACK_FRAME: LazyLock<Vec<u32>> = LazyLock::new(|| vec![0; WIDTH * HEIGHT]);

/// Everything that the picture is made from.
pub struct Scene {
    pub vram: Vram,
    pub palette: Palette,
    pub sprites: Sprites,
    pub layers: [Layer; 2],
    pub composer: Composer,
}

impl Scene {
    pub fn new(vram: Vram) -> Self {
        Self {
            vram,
            palette: Palette::default(),
            sprites: Sprites::default(),
            layers: Default::default(),
            composer: Composer::default(),
        }
    }

    pub fn reset(&mut self) {
        self.palette = Palette::default();
        self.sprites = Sprites::default();
        self.layers = Default::default();
        self.composer = Composer::default();
    }
}

#[derive(Default)]
pub struct Display {
    /// Whether the next field is to be drawn.
    pub wanted: bool,
    drawing: bool,
    /// Whether `front` is the field just before this one, and so can supply the lines between its rows.
    follows_front: bool,
    /// The layers' and sprites' line for the latest row, in 128ths.
    source_y: usize,
    collisions: u8,
    layer_lines: [LayerLine; 2],
    sprite_line: SpriteLine,
    back: Vec<u32>,
    front: Vec<u32>,
    frames_drawn: u64,
}

impl Display {
    /// Draws `scene` as it stands, on a display of its own.
    pub fn still(scene: &Scene) -> Vec<u32> {
        let mut display = Self { wanted: true, ..Self::default() };
        let even = scene.composer.raster().field_at(0);
        let odd = (*even.raster == INTERLACED).then(|| even.next());
        for field in std::iter::once(even).chain(odd) {
            display.scan(scene, &field, &(field.start..field.end()));
            display.finish_field();
        }
        display.front
    }

    pub fn frame(&self) -> &[u32] {
        if self.front.is_empty() { &BLACK_FRAME } else { &self.front }
    }

    pub fn frames_drawn(&self) -> u64 {
        self.frames_drawn
    }

    pub fn reset(&mut self) {
        self.lose_sync();
        self.collisions = 0;
    }

    /// Gives up the field being drawn, because the beam has jumped.
    pub fn lose_sync(&mut self) {
        (self.drawing, self.follows_front) = (false, false);
    }

    /// The first clock, from `from` on, at which the scene is looked at.
    pub fn next_work(&self, scene: &Scene, field: &Field, from: u64) -> u64 {
        let row = field.row_at(from);
        if from == field.start {
            from
        } else if row < field.visible_rows() && (self.drawing || scene.sprites.may_collide()) {
            let moments = [field.row_start(row), field.row_shown(row)];
            moments.into_iter().find(|&clock| clock >= from).unwrap_or(field.row_start(row + 1))
        } else {
            field.end()
        }
    }

    /// Does the work of the clocks in `span`, which lie within `field`.
    pub fn scan(&mut self, scene: &Scene, field: &Field, span: &Range<u64>) {
        if span.start == field.start {
            self.start_field(scene, field);
        }
        let rows = field.rows_starting_in(span);
        if !self.drawing && !scene.sprites.may_collide() {
            return self.step_source(scene, field, rows);
        }
        // The row before may have been fetched and not yet painted.
        for row in rows.start.saturating_sub(1)..rows.end {
            if rows.contains(&row) {
                self.step_source(scene, field, row..row + 1);
                self.fetch(scene, field.line(row));
            }
            if self.drawing && span.contains(&field.row_shown(row)) {
                self.paint(scene, field, field.line(row));
            }
        }
    }

    /// Publishes the field if it was drawn, and returns the groups of sprites that collided in it.
    pub fn finish_field(&mut self) -> u8 {
        if self.drawing {
            std::mem::swap(&mut self.front, &mut self.back);
            self.frames_drawn += 1;
        }
        self.follows_front = std::mem::take(&mut self.drawing);
        std::mem::take(&mut self.collisions)
    }

    fn start_field(&mut self, scene: &Scene, field: &Field) {
        self.source_y = field.line(0) * scene.composer.vertical_scale();
        self.drawing = self.wanted;
        if self.drawing && self.back.is_empty() {
            self.back = vec![0; WIDTH * HEIGHT];
        }
    }

    /// Every active row but the screen's first moves down the source, as in x16emu.
    fn step_source(&mut self, scene: &Scene, field: &Field, rows: Range<usize>) {
        let (active, step) = (scene.composer.active_lines(), field.raster.line_step);
        let stepping = rows.start.max(active.start / step).max(1)..rows.end.min(active.end / step);
        self.source_y = self.source_y.saturating_add(stepping.len() * step * scene.composer.vertical_scale());
    }

    fn fetch(&mut self, scene: &Scene, line: usize) {
        let active = scene.composer.active_lines().contains(&line);
        let y = match self.source_y / SCALE_ONE {
            y @ ..HEIGHT => y,
            // The renderers stop after line 480, and their two buffers go on being shown in turn.
            _ => HEIGHT - line % 2,
        };
        self.sprite_line.clear();
        if active && (self.drawing || scene.sprites.may_collide_on(y)) {
            self.collisions |= scene.sprites.render(&scene.vram, y, &mut self.sprite_line);
        }
        if self.drawing {
            for (index, layer_line) in self.layer_lines.iter_mut().enumerate() {
                if active && scene.composer.shows_layer(index) {
                    scene.layers[index].render(&scene.vram, y, layer_line);
                } else {
                    layer_line.clear();
                }
            }
        }
    }

    fn paint(&mut self, scene: &Scene, field: &Field, line: usize) {
        let (back, front) = (self.back.as_chunks_mut::<WIDTH>().0, self.front.as_chunks::<WIDTH>().0);
        let interlaced = *field.raster == INTERLACED;
        // 240p puts both fields on the even lines.
        let line = if interlaced { line } else { line - line % field.raster.line_step };
        scene.composer.paint(line, &self.layer_lines, &self.sprite_line, &scene.palette, &mut back[line]);
        if *field.raster != VGA {
            back[line ^ 1] = match (interlaced, self.follows_front) {
                (true, true) => front[line ^ 1],
                (true, false) => back[line],
                (false, _) => [0; WIDTH],
            };
        }
    }
}
