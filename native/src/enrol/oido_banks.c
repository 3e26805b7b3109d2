#include "oido_banks.h"

enum { GENERATION_AT = 0, COMPLEMENT_AT = 4 };

/* A newer format is whole too: it must not lose to an older bank, or be written over. */
static bool is_whole(const oido_flash_t *flash, const uint8_t *bank)
{
    if (rom_u32(bank + GENERATION_AT) != (uint32_t)~rom_u32(bank + COMPLEMENT_AT)) return false;
    size_t room = (size_t)oido_bank_room(flash);
    oido_err_t error = oido_container_check(bank + OIDO_BANK_HEAD_BYTES, room);
    return error == OIDO_OK || error == OIDO_ERR_VERSION;
}

const uint8_t *oido_bank_in_use(const oido_flash_t *flash)
{
    const uint8_t *low = flash->base, *high = low + flash->bytes / 2;
    if (!is_whole(flash, high)) return is_whole(flash, low) ? low : NULL;
    uint32_t lead = rom_u32(low + GENERATION_AT) - rom_u32(high + GENERATION_AT);
    return lead < UINT32_MAX / 2 && is_whole(flash, low) ? low : high;
}

oido_bank_writer_t oido_bank_writer(const oido_flash_t *flash, const uint8_t *in_use)
{
    return (oido_bank_writer_t){flash, in_use, flash->base + (in_use == flash->base ? flash->bytes / 2 : 0), 0, 0, false};
}

void oido_bank_erase(oido_bank_writer_t *writer, uint32_t container_bytes)
{
    const oido_flash_t *flash = writer->flash;
    for (uint32_t at = 0; at < OIDO_BANK_HEAD_BYTES + container_bytes; at += flash->page_bytes) {
        flash->erase_page(flash->context, (uint32_t)(writer->spare - flash->base) + at);
    }
}

static void write_word(oido_bank_writer_t *writer, uint32_t at, uint32_t word)
{
    const oido_flash_t *flash = writer->flash;
    if (writer->failed) return;
    flash->write_word(flash->context, (uint32_t)(writer->spare - flash->base) + at, word);
    writer->failed = rom_u32(writer->spare + at) != word;
}

void oido_bank_put(oido_bank_writer_t *writer, const void *bytes, size_t count)
{
    for (const uint8_t *byte = bytes; count > 0; count--) {
        writer->pending = writer->pending >> 8 | (uint32_t)*byte++ << 24;
        if (++writer->at % 4 == 0) write_word(writer, OIDO_BANK_HEAD_BYTES + writer->at - 4, writer->pending);
    }
}

void oido_bank_put_u32(oido_bank_writer_t *writer, uint32_t value)
{
    write_word(writer, OIDO_BANK_HEAD_BYTES + writer->at, value);
    writer->at += 4;
}

void oido_bank_commit(oido_bank_writer_t *writer)
{
    uint32_t generation = writer->in_use ? rom_u32(writer->in_use + GENERATION_AT) + 1 : 1;
    write_word(writer, GENERATION_AT, generation);
    write_word(writer, COMPLEMENT_AT, ~generation);
}
