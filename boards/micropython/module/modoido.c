/* The core's calls as MicroPython functions, for oido.py. _oido.pyi describes each. All state is
 * in a bytearray that Python owns, so the garbage collector needs to be told nothing.
 *
 * It is built in one of three ways: by `oido export`, as a native module with MicroPython's own
 * tools, or into firmware as a user C module. */
#if defined(OIDO_PYTHON_HALF)
#include "mpy_abi.h"
#elif defined(MICROPY_ENABLE_DYNRUNTIME) && MICROPY_ENABLE_DYNRUNTIME
#include "py/dynruntime.h"
#else
#include "py/runtime.h"
#endif

#include <string.h>

#include "oido.h"
#include "stages.h"

enum { BLOCK_SAMPLES = 64, NO_EVENT = -1, NOT_SAMPLES = -2 };
enum { LABEL, SLOT_NAME, SLOT, WORDS };

typedef struct {
    oido_t rec;
    oido_sentence_t sentence;
    oido_decimator_t decimator;
    bool decimates;
    /* Audio goes through here, since the caller's may be unaligned or read-only. */
    int16_t block[BLOCK_SAMPLES];
    size_t fed, filled;
    uint32_t memory[];
} state_t;

static mp_buffer_info_t buffer_of(mp_obj_t object, int access)
{
    mp_buffer_info_t buffer;
    mp_get_buffer_raise(object, &buffer, access);
    return buffer;
}

static state_t *state_of(mp_obj_t object) { return buffer_of(object, MP_BUFFER_WRITE).buf; }

static oido_model_t model_of(mp_obj_t object)
{
    mp_buffer_info_t bytes = buffer_of(object, MP_BUFFER_READ);
    return (oido_model_t){bytes.buf, bytes.len, OIDO_STAGES};
}

/* Defines a function of so many arguments, `args`, and the object that stands for it. */
#define FUNCTION(name, count) \
    static mp_obj_t name(size_t given, const mp_obj_t *args); \
    static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(name##_object, count, count, name); \
    static mp_obj_t name(size_t given __attribute__((unused)), const mp_obj_t *args)

FUNCTION(state_bytes, 1)
{
    oido_model_t model = model_of(args[0]);
    uint32_t bytes;
    oido_err_t error = oido_memory_bytes(&model, &bytes);
    return mp_obj_new_int(error ? -(mp_int_t)error : (mp_int_t)(sizeof(state_t) + bytes));
}

FUNCTION(begin, 3)
{
    mp_buffer_info_t room = buffer_of(args[0], MP_BUFFER_WRITE);
    state_t *state = room.buf;
    oido_model_t model = model_of(args[1]);
    oido_init(&state->rec, &model, state->memory, room.len - sizeof *state);
    state->decimates = mp_obj_get_int(args[2]) > oido_sample_rate(&state->rec);
    mp_obj_t facts[] = {mp_obj_new_int(oido_sample_rate(&state->rec)),
                        mp_obj_new_int(oido_label_count(&state->rec)),
                        mp_obj_new_int(oido_slot_count(&state->rec))};
    return mp_obj_new_tuple(3, facts);
}

static bool has_event(const oido_t *rec)
{
    oido_result_t result;
    return oido_woke(rec) || (oido_result(rec, 0, &result) && result.accepted);
}

/* Plain bytes may hold anything. An array must be of signed integers of the right width. */
static bool holds_samples(int typecode, size_t width)
{
    bool is_word = typecode == 'i' || (typecode == 'l' && sizeof(long) == sizeof(int32_t));
    bool is_bytes = typecode == 'B' || typecode == 'b' || typecode == 1; /* 1 is a bytearray's */
    return is_bytes || (width == sizeof(int16_t) ? typecode == 'h' : is_word);
}

static void fill_block(state_t *state, const uint8_t *from, size_t count, mp_int_t gain_bits)
{
    if (gain_bits < 0) memcpy(state->block, from, count * sizeof(int16_t));
    for (size_t i = 0; gain_bits >= 0 && i < count; i++, from += sizeof(int32_t)) {
        uint32_t word = from[0] | from[1] << 8 | (uint32_t)from[2] << 16 | (uint32_t)from[3] << 24;
        state->block[i] = oido_sample_from_i2s24((int32_t)word, (uint8_t)gain_bits);
    }
    state->fed = 0;
    state->filled = state->decimates ? oido_decimate(&state->decimator, state->block, count) : count;
}

FUNCTION(feed, 5)
{
    state_t *state = state_of(args[0]);
    mp_buffer_info_t audio = buffer_of(args[1], MP_BUFFER_READ);
    mp_int_t size = mp_obj_get_int(args[3]), gain_bits = mp_obj_get_int(args[4]);
    size_t at = (size_t)mp_obj_get_int(args[2]), end = size < 0 ? audio.len : (size_t)size;
    size_t width = gain_bits < 0 ? sizeof(int16_t) : sizeof(int32_t);
    if (end > audio.len || end % width || !holds_samples(audio.typecode, width)) {
        return mp_obj_new_int(NOT_SAMPLES);
    }
    while (state->fed < state->filled || at < end) {
        if (state->fed == state->filled) {
            size_t count = (end - at) / width < BLOCK_SAMPLES ? (end - at) / width : BLOCK_SAMPLES;
            fill_block(state, (const uint8_t *)audio.buf + at, count, gain_bits);
            at += count * width;
        }
        state->fed += oido_feed(&state->rec, state->block + state->fed, state->filled - state->fed);
        if (has_event(&state->rec)) return mp_obj_new_int(at);
    }
    return mp_obj_new_int(NO_EVENT);
}

FUNCTION(finish, 1)
{
    state_t *state = state_of(args[0]);
    oido_finish(&state->rec);
    memset(&state->decimator, 0, sizeof state->decimator);
    state->fed = state->filled = 0;
    return mp_obj_new_int(has_event(&state->rec));
}

FUNCTION(event, 1)
{
    state_t *state = state_of(args[0]);
    oido_result_t best = {0};
    bool accepted = oido_result(&state->rec, 0, &best) && best.accepted;
    bool is_sentence = oido_sentence(&state->rec, 0, &state->sentence);
    mp_obj_t fields[] = {mp_obj_new_int(oido_woke(&state->rec)),
                         mp_obj_new_int(accepted),
                         mp_obj_new_int(is_sentence),
                         mp_obj_new_int(is_sentence && state->sentence.has_intent),
                         mp_obj_new_int(best.label),
                         mp_obj_new_int(best.score),
                         mp_obj_new_int(best.confidence),
                         mp_obj_new_int_from_uint(best.start_ms),
                         mp_obj_new_int_from_uint(best.end_ms)};
    return mp_obj_new_tuple(sizeof fields / sizeof *fields, fields);
}

FUNCTION(copy_text, 4)
{
    const state_t *state = state_of(args[0]);
    const oido_t *rec = &state->rec;
    mp_int_t kind = mp_obj_get_int(args[1]);
    uint16_t which = (uint16_t)mp_obj_get_int(args[2]);
    mp_buffer_info_t to = buffer_of(args[3], MP_BUFFER_WRITE);
    if (kind == LABEL) return mp_obj_new_int(oido_label(rec, which, 0, to.buf, to.len));
    if (kind == SLOT_NAME) return mp_obj_new_int(oido_slot_name(rec, which, 0, to.buf, to.len));
    if (kind == SLOT) return mp_obj_new_int(oido_slot(rec, &state->sentence, which, 0, to.buf, to.len));
    return mp_obj_new_int(oido_text(rec, &state->sentence, 0, to.buf, to.len));
}

FUNCTION(enable, 3)
{
    uint16_t label = (uint16_t)mp_obj_get_int(args[1]);
    return mp_obj_new_int(oido_enable(&state_of(args[0])->rec, label, mp_obj_get_int(args[2]) != 0));
}

FUNCTION(set_sensitivity, 2)
{
    oido_set_sensitivity(&state_of(args[0])->rec, (uint8_t)mp_obj_get_int(args[1]));
    return mp_const_none;
}

FUNCTION(awake, 1) { return mp_obj_new_int(oido_awake(&state_of(args[0])->rec)); }
FUNCTION(level_db, 1) { return mp_obj_new_int(oido_level_db(&state_of(args[0])->rec)); }

#define FOR_EACH_FUNCTION(DO) \
    DO(MP_QSTR__state_bytes, state_bytes_object) \
    DO(MP_QSTR__begin, begin_object) \
    DO(MP_QSTR__feed, feed_object) \
    DO(MP_QSTR__finish, finish_object) \
    DO(MP_QSTR__event, event_object) \
    DO(MP_QSTR__copy_text, copy_text_object) \
    DO(MP_QSTR__enable, enable_object) \
    DO(MP_QSTR__set_sensitivity, set_sensitivity_object) \
    DO(MP_QSTR__awake, awake_object) \
    DO(MP_QSTR__level_db, level_db_object)

#if MICROPY_ENABLE_DYNRUNTIME

/* A native module has no C library. */
void *memset(void *to, int value, size_t count) { return mp_fun_table.memset_(to, value, count); }
void *memmove(void *to, const void *from, size_t count) { return mp_fun_table.memmove_(to, from, count); }
void *memcpy(void *to, const void *from, size_t count) { return mp_fun_table.memmove_(to, from, count); }

int memcmp(const void *left, const void *right, size_t count)
{
    for (const uint8_t *a = left, *b = right; count > 0; a++, b++, count--) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}

mp_obj_t mpy_init(mp_obj_fun_bc_t *self, size_t n_args, size_t n_kw, mp_obj_t *args)
{
#if defined(OIDO_PYTHON_HALF)
    /* One file holds both halves: this runs oido.py in the module that is being imported. */
#define EXPORT(name, object) mpy_export(name, &object);
#define EXECUTE(text) \
    mp_fun_table.call(mp_fun_table.load_global(MP_QSTR_exec), 1, \
                      &(mp_obj_t){mp_obj_new_str(text, sizeof text - 1)})
    FOR_EACH_FUNCTION(EXPORT)
    /* Compiled on top of garbage, it would part the free RAM, which a model needs in one piece. */
    EXECUTE("__import__('gc').collect()");
    EXECUTE(OIDO_PYTHON_HALF);
    return mp_const_none;
#else
#define EXPORT(name, object) mp_store_global(name, MP_OBJ_FROM_PTR(&object));
    MP_DYNRUNTIME_INIT_ENTRY
    FOR_EACH_FUNCTION(EXPORT)
    MP_DYNRUNTIME_INIT_EXIT
#endif
}

#else

#define ENTRY(name, object) {MP_ROM_QSTR(name), MP_ROM_PTR(&object)},
static const mp_rom_map_elem_t entries[] = {
    {MP_ROM_QSTR(MP_QSTR___name__), MP_ROM_QSTR(MP_QSTR__oido)}, FOR_EACH_FUNCTION(ENTRY)};
static MP_DEFINE_CONST_DICT(globals, entries);
const mp_obj_module_t oido_user_module = {{&mp_type_module}, (mp_obj_dict_t *)&globals};
MP_REGISTER_MODULE(MP_QSTR__oido, oido_user_module);

#endif
