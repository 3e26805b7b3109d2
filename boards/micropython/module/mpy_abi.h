/* What modoido.c needs of MicroPython's interface to native modules, under the names that
 * py/dynruntime.h gives it. The interface is fixed for a version of the .mpy format, here 6.3, so
 * `oido export` needs no copy of MicroPython's source. */
#ifndef OIDO_MPY_ABI_H
#define OIDO_MPY_ABI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MICROPY_ENABLE_DYNRUNTIME 1

typedef void *mp_obj_t;
typedef intptr_t mp_int_t;
typedef struct mp_obj_fun_bc mp_obj_fun_bc_t;

typedef struct {
    void *buf;
    size_t len;
    int typecode;
} mp_buffer_info_t;

typedef struct {
    const void *type;
    uint32_t signature;
    mp_obj_t (*function)(size_t count, const mp_obj_t *arguments);
} mp_obj_fun_builtin_var_t;

/* The interpreter's table. Each number is the place of an entry in it. */
#define MPY_ENTRY(place, declaration) struct { void *before_##place[place]; declaration; }
typedef union {
    mp_obj_t const_none;
    MPY_ENTRY(3, uintptr_t (*from_object)(mp_obj_t, uintptr_t kind));
    MPY_ENTRY(4, mp_obj_t (*to_object)(uintptr_t, uintptr_t kind));
    MPY_ENTRY(7, mp_obj_t (*load_global)(size_t name));
    MPY_ENTRY(13, void (*store_global)(size_t name, mp_obj_t));
    MPY_ENTRY(19, mp_obj_t (*new_tuple)(size_t, const mp_obj_t *));
    MPY_ENTRY(27, mp_obj_t (*call)(mp_obj_t, size_t count, const mp_obj_t *));
    MPY_ENTRY(50, void *(*memset_)(void *, int, size_t));
    MPY_ENTRY(51, void *(*memmove_)(void *, const void *, size_t));
    MPY_ENTRY(57, mp_obj_t (*new_str)(const char *, size_t));
    MPY_ENTRY(65, bool (*get_buffer)(mp_obj_t, mp_buffer_info_t *, uintptr_t flags));
    MPY_ENTRY(81, const void *type_of_functions);
} mp_fun_table_t;

/* The first words of the image, after the jump to mpy_init. The loader fills them in. */
typedef struct {
    const mp_fun_table_t *table;
    const uint16_t *names;
} mpy_links_t;
extern const mpy_links_t mpy_links __attribute__((visibility("hidden")));
#define mp_fun_table (*mpy_links.table)

enum { MPY_INT = 2, MPY_UINT = 3, MP_BUFFER_READ = 1, MP_BUFFER_WRITE = 2, MPY_OR_RAISE = 4 };

#define mp_const_none (mp_fun_table.const_none)
#define mp_obj_get_int(object) ((mp_int_t)mp_fun_table.from_object(object, MPY_INT))
#define mp_obj_new_int(value) mp_fun_table.to_object((uintptr_t)(mp_int_t)(value), MPY_INT)
#define mp_obj_new_int_from_uint(value) mp_fun_table.to_object(value, MPY_UINT)
#define mp_obj_new_str(text, length) mp_fun_table.new_str(text, length)
#define mp_obj_new_tuple(count, items) mp_fun_table.new_tuple(count, items)
#define mp_get_buffer_raise(object, info, how) mp_fun_table.get_buffer(object, info, (how) | MPY_OR_RAISE)

/* Its type lies in the interpreter, so mpy_export fills that in. A native module is in RAM. */
#define MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(object, least, most, function) \
    mp_obj_fun_builtin_var_t object = {NULL, (least) << 17 | (most) << 1, function}

static inline void mpy_export(size_t name, mp_obj_fun_builtin_var_t *function)
{
    function->type = mp_fun_table.type_of_functions;
    mp_fun_table.store_global(name, function);
}

#endif
