/* The child process's side of the channel. */
#pragma once

/* Gives lfsim its turn, and returns when it gives that back. Exits if lfsim has gone. */
void server_pass_turn(void);
