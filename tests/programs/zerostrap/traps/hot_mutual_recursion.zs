#ping pong ;
#pong ping ;
ping
