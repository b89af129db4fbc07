-- +goose Up

ALTER TABLE deliveries
    -- When the receiver said that it will never take the message. It is not tried while this is set.
    ADD COLUMN refused_at timestamptz,
    -- Until when the receiver asked to be left alone. That holds for all the channel's messages.
    ADD COLUMN held_until timestamptz;
