//! Unmodified C programs, built with whichever cl65 is on the path.

use crate::start;
use crate::support::Scratch;

/// Builds main.prg from the body of `main`.
fn compile(body: &str) -> Scratch {
    let scratch = Scratch::new();
    let headers = ["stdio", "stdlib", "time", "errno"].map(|name| format!("#include <{name}.h>\n")).concat();
    scratch.write("main.c", format!("{headers}int main(int argc, char **argv) {{ {body} }}\n"));
    scratch.tool("cl65", &["-t", "cx16", "-o", "main.prg", "main.c"]);
    scratch
}

#[test]
fn printf_reaches_stdout_and_mains_value_is_the_status() {
    let scratch = compile(r#"printf("Hello, %d\n", argc); fputs("Oops\n", stderr); return 42;"#);
    start(&scratch, "main", &[])
        .finish()
        .expect_status(42)
        .expect_stdout("Hello, 1\nOops\n")
        .expect_stderr_lines(0);
}

#[test]
fn exit_runs_its_handlers_and_gives_the_status() {
    let scratch = compile(r#"atexit((void (*)(void))getchar); puts("bye"); exit(255);"#);
    start(&scratch, "main", &[]).finish().expect_status(255).expect_stdout("bye\n");
}

#[test]
fn every_ascii_character_comes_out_as_it_was_written() {
    let ascii: String = (' '..='~').chain(['\t']).collect();
    let scratch = compile(&format!("puts({ascii:?}); return 0;"));
    start(&scratch, "main", &[]).finish().expect_status(0).expect_stdout(&format!("{ascii}\n"));
}

#[test]
fn getchar_copies_its_input_exactly() {
    let scratch = compile("int c; while ((c = getchar()) != EOF) putchar(c); return !feof(stdin);");
    let cases =
        [("", ""), ("\n", "\n"), ("One\n\n{two_2}\n", "One\n\n{two_2}\n"), ("a\r\nno end", "a\nno end")];
    for (input, output) in cases {
        start(&scratch, "main", &[]).send(input).finish().expect_status(0).expect_stdout(output);
    }
}

#[test]
fn a_dialogue_waits_for_each_answer_and_then_for_the_end() {
    let scratch = compile(
        r#"char name[20]; int n, sum = 0;
        printf("Name? "); fgets(name, sizeof name, stdin); printf("Hi %s", name);
        while (scanf("%d", &n) == 1) printf("sum %d\n", sum += n);
        return fgets(name, sizeof name, stdin) ? 99 : sum;"#,
    );
    let mut run = start(&scratch, "main", &[]);
    for (prompt, answer) in [("Name? ", "Adx\x7Fa\n"), ("Hi Ada\n", "3 4\n"), ("sum 7\n", "")] {
        run.await_stdout(prompt);
        run.send(answer);
    }
    run.finish().expect_status(7).expect_stdout("Name? Hi Ada\nsum 3\nsum 7\n");
}

#[test]
fn clock_counts_sixtieths_of_an_emulated_second() {
    let scratch = compile("while (clock() < 60) {} return 0;");
    start(&scratch, "main", &["-max-cycles", "7_900_000"]).finish().expect_status(124);
    start(&scratch, "main", &["-max-cycles", "8_200_000"]).finish().expect_status(0);
}

#[test]
fn fopen_fails_for_want_of_a_disk() {
    let scratch = compile(r#"if (!fopen("data", "r") && errno == ENODEV) puts("none"); return 0;"#);
    start(&scratch, "main", &[]).finish().expect_status(0).expect_stdout("none\n");
}

#[test]
fn the_text_is_on_the_screen_in_white_on_blue() {
    // A reversed space is a solid cell: here the third of the second row.
    let scratch = compile(r#"printf("\n  \x12 "); return 0;"#);
    start(&scratch, "main", &["-screenshot", "screen.png"]).finish().expect_status(0);
    let file = std::io::Cursor::new(scratch.read("screen.png"));
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let samples = reader.next_frame(&mut bytes).unwrap().color_type.samples();
    assert_eq!(bytes.len(), 640 * 480 * samples);
    for (index, pixel) in bytes.chunks(samples).enumerate() {
        let cell = (index % 640 / 8, index / 640 / 8);
        assert_eq!(pixel[..3], if cell == (2, 1) { [0xFF; 3] } else { [0, 0, 0xAA] }, "{cell:?}");
    }
}
