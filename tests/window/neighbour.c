/* The rest of a desktop, as far as the tests need it and xdotool lacks it.
 *
 *   neighbour close WINDOW   asks a window to close, as a window manager does
 *   neighbour copy TEXT      holds TEXT in the clipboard until it is killed
 */
#include <X11/Xlib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static Display *display;

static Atom atom(const char *name) { return XInternAtom(display, name, False); }

static void ask_to_close(Window window) {
    XEvent event = {.xclient = {.type = ClientMessage, .window = window, .message_type = atom("WM_PROTOCOLS"),
                                .format = 32, .data.l = {atom("WM_DELETE_WINDOW")}}};
    XSendEvent(display, window, False, 0, &event);
}

static void hold_clipboard(const char *text) {
    Window owner = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, 1, 1, 0, 0, 0);
    XSetSelectionOwner(display, atom("CLIPBOARD"), owner, CurrentTime);
    XSync(display, False);
    puts("copied");
    fflush(stdout);
    for (XEvent event; !XNextEvent(display, &event);) {
        if (event.type != SelectionRequest) continue;
        XSelectionRequestEvent *ask = &event.xselectionrequest;
        XEvent answer = {.xselection = {.type = SelectionNotify, .requestor = ask->requestor, .time = ask->time,
                                        .selection = ask->selection, .target = ask->target, .property = ask->property}};
        XChangeProperty(display, ask->requestor, ask->property, ask->target, 8, PropModeReplace,
                        (const unsigned char *)text, strlen(text));
        XSendEvent(display, ask->requestor, False, 0, &answer);
    }
}

int main(int count, char **arguments) {
    if (count != 3 || !(display = XOpenDisplay(NULL))) return 1;
    if (!strcmp(arguments[1], "close")) ask_to_close(strtoul(arguments[2], NULL, 10));
    else hold_clipboard(arguments[2]);
    XCloseDisplay(display);
    return 0;
}
