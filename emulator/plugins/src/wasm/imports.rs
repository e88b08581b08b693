//! The import module `x16`: an instance's [`Services`](crate::Services) as flat functions.

use user_port_api::LineFormat;
use wasmi::{Error, Func, ImportType, Store};

use super::guest::{Data, World, provide, serve};
use super::limits::{FILE_CALL_WORK, HOST_CALL_WORK};
use super::memory::{Memory, put_words};
use super::wasi;

const MODULE: &str = "x16";

/// The function for `import`, if the host provides it.
pub fn function(store: &mut Store<Data<()>>, import: &ImportType) -> Option<Func> {
    if import.module() != MODULE {
        return wasi::function(store, import);
    }
    provide!(
        store,
        import,
        HOST_CALL_WORK,
        options(buffer, room),
        set_error(message),
        log(level, text),
        set_state(key, value),
        receive(),
        send(byte),
        breach(rule, text),
        control(name),
        show_leds(name, now, lit),
        show_text(name, text),
        show_pixels(name, first, pixels, count),
    );
    // This one can reach a serial adapter's driver.
    provide!(store, import, FILE_CALL_WORK, line_format(format));
    None
}

fn options(world: &mut World, memory: &mut Memory, buffer: u32, room: u32) -> Result<(), Error> {
    if world.options.len() > room as usize {
        return Err(Error::new(format!("its options are longer than the {room} bytes that it has room for")));
    }
    memory.write(buffer, &world.options)
}

fn set_error(world: &mut World, memory: &mut Memory, message: u32) -> Result<(), Error> {
    memory.text(message).map(|message| world.init_error = message.into_owned())
}

fn log(world: &mut World, memory: &mut Memory, level: u32, text: u32) -> Result<(), Error> {
    memory.text(text).map(|text| world.services.log(level, &text))
}

fn set_state(world: &mut World, memory: &mut Memory, key: u32, value: u32) -> Result<(), Error> {
    // A failed bench prints these.
    let mut printable = |address| {
        memory
            .text(address)
            .map(|text| text.replace(|character: char| character.is_control() && character != '\n', " "))
    };
    world.services.set_state(&printable(key)?, &printable(value)?);
    Ok(())
}

fn receive(world: &mut World, _: &mut Memory) -> Result<i32, Error> {
    Ok(world.services.receive().into())
}

fn send(world: &mut World, _: &mut Memory, byte: u32) -> Result<i32, Error> {
    world.allowance.spend(1)?;
    Ok(world.services.send(byte as u8).into())
}

fn line_format(world: &mut World, memory: &mut Memory, address: u32) -> Result<(), Error> {
    let [size, baud, data_bits, parity, stop_bits, flow] = memory.words(address)?;
    let mut format = LineFormat { size, baud, data_bits, parity, stop_bits, flow };
    world.services.line_format(&mut format);
    let LineFormat { baud, data_bits, parity, stop_bits, flow, .. } = format;
    put_words(memory.at(address, size_of::<LineFormat>())?, [size, baud, data_bits, parity, stop_bits, flow]);
    Ok(())
}

fn breach(world: &mut World, memory: &mut Memory, rule: u32, text: u32) -> Result<i32, Error> {
    let rule = memory.text(rule)?.into_owned();
    Ok(world.services.breach(&rule, &memory.text(text)?).into())
}

fn control(world: &mut World, memory: &mut Memory, name: u32) -> Result<f64, Error> {
    memory.text(name).map(|name| world.services.control(&name))
}

fn show_leds(world: &mut World, memory: &mut Memory, name: u32, now: u64, lit: u32) -> Result<(), Error> {
    memory.text(name).map(|name| world.services.show_leds(&*name, now, lit))
}

fn show_text(world: &mut World, memory: &mut Memory, name: u32, text: u32) -> Result<(), Error> {
    let name = memory.text(name)?.into_owned();
    memory.text(text).map(|text| world.services.show_text(&name, &text))
}

fn show_pixels(
    world: &mut World,
    memory: &mut Memory,
    name: u32,
    first: u32,
    pixels: u32,
    count: u32,
) -> Result<(), Error> {
    let bytes = memory.at(pixels, (count as usize).saturating_mul(4))?;
    let pixels: Vec<u32> = bytes.as_chunks().0.iter().map(|&pixel| u32::from_le_bytes(pixel)).collect();
    memory.text(name).map(|name| world.services.show_pixels(&name, first, &pixels))
}
