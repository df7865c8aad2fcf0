\ The built-in file of this name, with each way to bind a method.
warnings off  require objects.fs

interface  selector describe  end-interface described
object class
   described implementation
   selector area
   inst-value width
   m: ( width object -- )  [to-inst] width ;m overrides construct
   m: width width * ;m overrides area
   m: ." area " this area . ;m overrides describe
end-class square
square class
   cell% inst-var height
   m: ( width height object -- )  height !  this [parent] construct ;m overrides construct
end-class rectangle
rectangle methods
   m: height @ 0= if 0 exitm then  width height @ * ;m overrides area
end-methods

3 square heap-new describe  2 5 rectangle dict-new dup describe  bind square area .
2 0 rectangle heap-new area .  [defined] width . cr
