//! Stands in for SDL2's functions, so that the command is not linked to it and a headless run need not load it.
//!
//! Each passes its call on, and the first loads the library. A function that is missing from the list still works, but
//! brings the link back, which a test notices. Programs that use x16port as a library link to SDL2 as usual.
#![allow(unsafe_code, non_snake_case, reason = "these are C functions, under SDL's names")]

use std::ffi::{CString, c_char, c_int, c_uint, c_void};
use std::ptr;
use std::sync::LazyLock;

use window::sdl_sys::{self, *};

static SDL: LazyLock<Result<Functions, CString>> =
    LazyLock::new(|| Functions::load().map_err(|error| CString::new(error.to_string()).unwrap_or_default()));

fn why_absent() -> *const c_char {
    SDL.as_ref().err().map_or(ptr::null(), |cause| cause.as_ptr())
}

/// After `=` comes the result where SDL2 cannot be loaded. No other function is called once `SDL_Init` has failed.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $(= $if_absent:expr)?;)*) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($type),*) $(-> $result)?,)*
        }

        /// This compiles only if each type is the one in SDL's bindings.
        const _: Functions = Functions { $($name: sdl_sys::$name,)* };

        impl Functions {
            fn load() -> anyhow::Result<Self> {
                let library = host::sdl::load()?;
                // SAFETY: each field has its function's type, and the library is never unloaded.
                Ok(unsafe { Self { $($name: *library.get(stringify!($name)).map_err(host::sdl::with_mend)?,)* } })
            }
        }

        // Or other libraries would call these too, perhaps while SDL2 is being loaded.
        std::arch::global_asm!($(concat!(".hidden ", stringify!($name))),*);

        $(#[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            $(if SDL.is_err() {
                return $if_absent;
            })?
            let sdl = SDL.as_ref().expect("SDL_Init comes first");
            // SAFETY: the caller has kept to the real function's terms.
            unsafe { (sdl.$name)($($argument),*) }
        })*
    };
}

forward! {
    fn SDL_CloseAudioDevice(dev: SDL_AudioDeviceID);
    fn SDL_CreateRenderer(window: *mut SDL_Window, index: c_int, flags: u32) -> *mut SDL_Renderer;
    fn SDL_CreateShapedWindow(
        title: *const c_char, x: c_uint, y: c_uint, w: c_uint, h: c_uint, flags: u32
    ) -> *mut SDL_Window;
    fn SDL_CreateTexture(
        renderer: *mut SDL_Renderer, format: u32, access: c_int, w: c_int, h: c_int
    ) -> *mut SDL_Texture;
    fn SDL_CreateWindow(
        title: *const c_char, x: c_int, y: c_int, w: c_int, h: c_int, flags: u32
    ) -> *mut SDL_Window;
    fn SDL_DestroyRenderer(renderer: *mut SDL_Renderer);
    fn SDL_DestroyTexture(texture: *mut SDL_Texture);
    fn SDL_DestroyWindow(window: *mut SDL_Window);
    fn SDL_GameControllerClose(pad: *mut SDL_GameController);
    fn SDL_GameControllerGetButton(pad: *mut SDL_GameController, button: SDL_GameControllerButton) -> u8;
    fn SDL_GameControllerGetJoystick(pad: *mut SDL_GameController) -> *mut SDL_Joystick;
    fn SDL_GameControllerName(pad: *mut SDL_GameController) -> *const c_char;
    fn SDL_GameControllerOpen(joystick_index: c_int) -> *mut SDL_GameController;
    fn SDL_GetAudioDeviceName(index: c_int, iscapture: c_int) -> *const c_char;
    fn SDL_GetClipboardText() -> *mut c_char;
    fn SDL_GetCurrentVideoDriver() -> *const c_char;
    fn SDL_GetDisplayUsableBounds(index: c_int, rect: *mut SDL_Rect) -> c_int;
    fn SDL_GetError() -> *const c_char = why_absent();
    fn SDL_GetNumAudioDevices(iscapture: c_int) -> c_int;
    fn SDL_GetQueuedAudioSize(dev: SDL_AudioDeviceID) -> u32;
    fn SDL_GetRendererInfo(renderer: *mut SDL_Renderer, info: *mut SDL_RendererInfo) -> c_int;
    fn SDL_GetWindowDisplayIndex(window: *mut SDL_Window) -> c_int;
    fn SDL_GetWindowFlags(window: *mut SDL_Window) -> u32;
    fn SDL_GetWindowPixelFormat(window: *mut SDL_Window) -> u32;
    fn SDL_GetWindowPosition(window: *mut SDL_Window, x: *mut c_int, y: *mut c_int);
    fn SDL_GetWindowSize(window: *mut SDL_Window, w: *mut c_int, h: *mut c_int);
    fn SDL_GetWindowTitle(window: *mut SDL_Window) -> *const c_char;
    fn SDL_Init(flags: u32) -> c_int = -1;
    fn SDL_InitSubSystem(flags: u32) -> c_int;
    fn SDL_IsTextInputActive() -> SDL_bool;
    fn SDL_JoystickInstanceID(joystick: *mut SDL_Joystick) -> SDL_JoystickID;
    fn SDL_LockTexture(
        texture: *mut SDL_Texture, rect: *const SDL_Rect, pixels: *mut *mut c_void, pitch: *mut c_int
    ) -> c_int;
    fn SDL_OpenAudioDevice(
        device: *const c_char, iscapture: c_int, desired: *const SDL_AudioSpec,
        obtained: *mut SDL_AudioSpec, allowed_changes: c_int
    ) -> SDL_AudioDeviceID;
    fn SDL_PauseAudioDevice(dev: SDL_AudioDeviceID, pause_on: c_int);
    fn SDL_PollEvent(event: *mut SDL_Event) -> c_int;
    fn SDL_QueryTexture(
        texture: *mut SDL_Texture, format: *mut u32, access: *mut c_int, w: *mut c_int, h: *mut c_int
    ) -> c_int;
    fn SDL_QueueAudio(dev: SDL_AudioDeviceID, data: *const c_void, len: u32) -> c_int;
    fn SDL_Quit();
    fn SDL_QuitSubSystem(flags: u32);
    fn SDL_RenderClear(renderer: *mut SDL_Renderer) -> c_int;
    fn SDL_RenderCopy(
        renderer: *mut SDL_Renderer, texture: *mut SDL_Texture, srcrect: *const SDL_Rect,
        dstrect: *const SDL_Rect
    ) -> c_int;
    fn SDL_RenderPresent(renderer: *mut SDL_Renderer);
    fn SDL_SetHint(name: *const c_char, value: *const c_char) -> SDL_bool;
    fn SDL_SetHintWithPriority(
        name: *const c_char, value: *const c_char, priority: SDL_HintPriority
    ) -> SDL_bool;
    fn SDL_SetRelativeMouseMode(enabled: SDL_bool) -> c_int;
    fn SDL_SetRenderDrawColor(renderer: *mut SDL_Renderer, r: u8, g: u8, b: u8, a: u8) -> c_int;
    fn SDL_SetTextureScaleMode(texture: *mut SDL_Texture, mode: SDL_ScaleMode) -> c_int;
    fn SDL_SetWindowFullscreen(window: *mut SDL_Window, flags: u32) -> c_int;
    fn SDL_SetWindowMinimumSize(window: *mut SDL_Window, min_w: c_int, min_h: c_int);
    fn SDL_SetWindowPosition(window: *mut SDL_Window, x: c_int, y: c_int);
    fn SDL_SetWindowSize(window: *mut SDL_Window, w: c_int, h: c_int);
    fn SDL_SetWindowTitle(window: *mut SDL_Window, title: *const c_char);
    fn SDL_StartTextInput();
    fn SDL_StopTextInput();
    fn SDL_UnlockTexture(texture: *mut SDL_Texture);
    fn SDL_free(mem: *mut c_void);
}
