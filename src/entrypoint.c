// R registers routines from C; forwarding keeps the linker from dropping the Rust library.
void R_init_fusedpath_extendr(void *dll);
// A panic becomes an R error, so Rust need not print it too, unless EXTENDR_BACKTRACE=1.
void register_extendr_panic_hook(void);

void R_init_fusedpath(void *dll) {
    register_extendr_panic_hook();
    R_init_fusedpath_extendr(dll);
}
