"""FRA's train accident cause codes (Guide for Preparing Accident/Incident Reports, appendix C), in short words."""

import re

_LISTED = """
T001 Roadbed settled or soft  T002 Washout, slide, flood, snow or ice damage to track  T099 Other roadbed defect
T101 Cross level irregular at joints  T102 Cross level irregular, not at joints  T103 Top of rail profile uneven
T104 Ballast disturbed  T105 Ballast insufficient  T106 Superelevation improper  T107 Superelevation runoff improper
T108 Track alignment irregular, not buckled  T109 Track buckled  T110 Wide gage from defective or missing crossties
T111 Wide gage from defective or missing fasteners  T112 Wide gage from defective gage rods
T113 Wide gage from worn rails  T199 Other track geometry defect
T201 Broken rail at a bolt hole  T202 Broken rail base  T203 Broken rail at a plant weld
T204 Broken rail at a field weld  T205 Crossties defective or missing  T206 Rail fasteners defective or missing
T207 Broken rail, detail fracture  T208 Broken rail, engine burn fracture
T210 Broken rail, head and web separation outside the joint bar
T211 Broken rail, head and web separation within the joint bar  T212 Broken rail, horizontal split head
T213 Compromise joint bar broken  T214 Insulated joint bar broken  T215 Noninsulated joint bar broken
T216 Joint bolts broken or missing  T217 Rail head contour mismatched  T218 Broken rail, piped
T219 Rail defect with joint bar repair  T220 Broken rail, transverse or compound fissure
T221 Broken rail, vertical split head  T222 Worn rail  T223 Dry or freshly ground rail  T299 Other rail defect
T301 Derail defective  T302 Expansion joint failed  T303 Guard rail loose, broken or mislocated
T304 Crossing frog worn or broken  T305 Retarder worn, broken or malfunctioning  T306 Retarder yard skate defective
T307 Spring or power switch mechanism malfunction  T308 Stock rail worn, broken or disconnected
T309 Hand switch stand broken, loose or worn  T310 Switch rod for connecting or operating broken or defective
T311 Switch damaged or out of adjustment  T312 Switch lug or crank broken
T313 Switch out of adjustment from insufficient rail anchoring  T314 Switch point worn or broken
T315 Switch rod worn, bent, broken or disconnected  T316 Rigid turnout frog worn or broken
T317 Self-guarded turnout frog worn or broken  T318 Spring turnout frog worn or broken  T319 Switch point gapped
T399 Other frog, switch or track appliance defect  T401 Bridge misaligned or failed  T402 Flangeway clogged
T403 Engineering design or construction  T404 Catenary defect  T499 Other way and structure defect
S001 Cab signal showed false proceed  S002 Cab signal inoperative  S003 Automatic train control inoperative
S004 Automatic train stop inoperative  S005 Block signal showed false proceed  S006 Yard control system switch failure
S007 Yard control system retarder failure  S008 Fixed signal defective  S009 Interlocking signal showed false proceed
S010 Power device interlocking failure  S011 Power switch failure  S012 Radio equipment failure
S013 Other communication equipment failure  S014 Computer design error by vendor
S015 Computer configuration error by vendor  S016 Yard control system inadequate  S099 Other signal failure
S101 Remote control transmitter defective  S102 Remote control transmitter lost communication
S103 Radio-controlled switch lost communication  S104 Radio-controlled switch not locked
E00 Air hose uncoupled or burst  E01 Hydraulic hose uncoupled or burst  E02 Brake pipe broken
E03 Brake pipe obstructed  E04 Other brake component damaged  E05 Brake valve caused undesired emergency
E06 Brake valve stuck  E07 Brake rigging down or dragging  E08 Hand brake defective  E0H Hand brake linkage defective
E09 Other brake defect  E10 Computer-controlled brake lost communication  E11 Tiedown equipment defective
E12 Container defective  E13 Trailer defective  E19 Other trailer or container defect  E20 Body bolster defective
E21 Center sill broken or bent  E22 Draft sill broken or bent  E23 Center plate defective
E24 Center plate disengaged from truck  E25 Center pin broken or missing  E26 Center plate attachment defective
E27 Side sill broken  E29 Other body defect  E30 Knuckle defective  E31 Coupler height mismatch
E32 Coupler drawhead defective  E33 Coupler retainer pin or cross key missing  E34 Draft gear defective
E35 Coupler carrier defective  E36 Coupler shank defective  E37 Articulated connector failed
E39 Other coupler or draft system defect  E40 Side bearing clearance insufficient
E41 Side bearing clearance excessive  E42 Side bearing broken  E43 Side bearing missing  E44 Truck bolster broken
E45 Side frame broken  E46 Truck bolster stiff, improper swiveling  E47 Snubbing defective  E48 Springs defective
E49 Other truck component defect  E4A Gib clearance excessive  E4B Truck bolster stiff, failed to slew
E4T Truck hunting  E51 Axle broken or bent  E52 Plain journal overheated  E53 Roller bearing overheated
E54 Journal fractured, new cold break  E55 Journal fractured after earlier overheating
E59 Other axle or bearing defect  E60 Wheel flange broken  E61 Wheel rim broken  E62 Wheel plate broken
E63 Wheel hub broken  E64 Wheel flange worn  E65 Wheel tread worn  E66 Wheel flat  E67 Build-up on flange or tread
E68 Wheel loose  E69 Other wheel defect  E6A Thermal crack in wheel  E70 Running gear failure
E71 Traction motor failure  E72 Crank case or air box explosion  E73 Oil or fuel fire  E74 Electrical fire
E75 Current collector failure  E76 Remote control equipment inoperative  E77 Swing hanger or spring plank defective
E78 Pantograph defect  E79 Other defect  E7A On-board computer failed to respond  E7B Third rail shoe defect
E80 Plug door open  E81 Plug door attachment defective  E82 Plug door not locked  E83 Box car door open
E84 Box car door attachment defective  E85 Bottom outlet door open  E86 Bottom outlet door attachment defective
E89 Other door defect  E99 Other mechanical or electrical failure
H008 Air bottled in the train line  H017 Engine not secured  H018 Hand brake not secured  H019 Hand brakes not released
H020 Too few hand brakes applied  H021 Hand brakes not applied  H022 Equipment not secured by a non-employee
H025 Car speed not controlled by hand brake  H099 Other use of brakes  H101 Impaired by drugs or alcohol
H102 Incapacitated by injury or illness  H103 Employee restricted in work or motion  H104 Employee asleep
H199 Other physical condition  H201 Blue signal absent  H202 Blue signal imperfectly displayed
H205 Flagging improper or omitted  H206 Flagging signal not obeyed  H207 Hand signal not obeyed
H208 Hand signal improper  H209 Hand signal not given or received  H210 Radio instruction not obeyed
H211 Radio communication improper  H212 Radio communication not given or received
H220 Fixed signal not obeyed, other than block or interlocking  H221 Block or interlocking stop signal not obeyed
H222 Block or interlocking signal other than stop not obeyed  H299 Other signal cause
H301 Cars shoved out of clear  H302 Cars left foul  H303 Derail not applied or removed
H304 Hazardous materials rules not obeyed  H305 Instruction to crew improper  H306 Shoving without a lookout
H307 Shoving not controlled by the lookout  H308 Skate not removed or placed  H309 Cars not stretched before shoving
H310 Failure to couple  H311 Cars moved with loading gear in place  H312 Passed couplers
H313 Retarder improperly operated  H314 Retarder yard skate improperly applied  H315 Portable derail improperly applied
H316 Manual intervention in the yard control system  H317 Humping of equipment susceptible to damage
H318 Kicking or dropping cars without precautions  H399 Other switching rule  H401 Train not stopped in clear
H402 On-track equipment rules not obeyed  H403 Movement without authority  H404 Train order or warrant not obeyed
H405 Error in an order given by radio  H406 Error in a written order  H499 Other main track authority cause
H501 Train make-up improper at initial terminal  H502 Cars improperly placed between terminals
H503 Slack action from train handling  H504 Slack action from train make-up
H505 Lateral drawbar force from train handling  H506 Lateral drawbar force from train make-up
H507 Lateral drawbar force from car geometry  H508 Train make-up improper  H509 Train inspection improper
H510 Automatic brake insufficient  H511 Automatic brake excessive  H512 Automatic brake without split reduction
H513 Automatic brake, other improper use  H514 Air brakes not fully released  H515 Brake valves not cut out
H516 Brake valves not cut in  H517 Dynamic brake insufficient  H518 Dynamic brake excessive
H519 Dynamic brake adjusted too fast  H520 Dynamic brake on too many axles  H521 Dynamic brake, other improper use
H522 Throttle improperly used  H523 Throttle adjusted too fast  H524 Horsepower excessive
H525 Independent brake improperly used  H526 Independent brake not actuated off  H599 Other train handling or make-up
H601 Coupling speed excessive  H602 Switching speed excessive  H603 Speed excessive inside yard limits
H604 Speed excessive in signalled territory  H605 Restricted speed exceeded at a restrictive signal
H606 Speed excessive in unsignalled territory  H607 Restricted speed exceeded, not at a signal  H699 Other speed cause
H701 Spring switch not cleared before reversing  H702 Switch improperly lined  H703 Switch not latched or locked
H704 Switch previously run through  H705 Moveable point frog improperly lined
H706 Radio-controlled switch improperly lined  H707 Radio-controlled switch not locked by the crew
H799 Other use of switches  H991 Tampering with a safety device  H992 Locomotive run by an unqualified person
H993 Human factor, track  H994 Signal installation or maintenance error in the field
H995 Human factor, motive power and equipment  H996 Oversized load misrouted
H997 On-track equipment rules not obeyed, other than main track authority  H999 Other human factor
H99A Train control installation or maintenance error in the shop  H99B Wrong entry in the on-board computer
H99C Wrong data given for the on-board computer  H99D Computer design error, not by vendor
H99E Computer configuration error, not by vendor
M101 Snow, ice, mud or gravel on track  M102 Tornado  M103 Flood  M104 Dense fog  M105 Extreme wind
M199 Other extreme weather  M201 Load shifted  M202 Load fell from car  M203 Car overloaded  M204 Car improperly loaded
M206 Tiedown improperly applied  M207 Container or trailer overloaded  M208 Container or trailer improperly loaded
M299 Other loading cause  M301 Highway user impaired  M302 Highway user inattentive  M303 Highway user misjudged
M304 Highway user broke crossing laws  M305 Highway user unaware, from the environment
M306 Highway user unable to stop in extreme weather  M307 Crossing warning device malfunction
M308 Highway user disregarded the warning devices  M399 Other crossing cause
M401 Emergency braking to avoid an accident  M402 Motor vehicle fouling track, not at a crossing
M403 Livestock on track  M404 Other object fouling track  M405 Interaction of lateral and vertical forces
M406 Fire on equipment, not vandalism  M407 Hump retarder foiled by material on wheels  M408 Yard skate slid
M409 Chains or straps fouled a switch  M410 Chains or straps fouled wheels  M411 Passed couplers in an automated yard
M501 Interference by a non-employee  M502 Vandalism of equipment  M503 Vandalism of track
M504 Car speed not controlled by a non-employee  M505 Under investigation  M506 Track damaged by non-railroad work
M507 Cause could not be determined  M599 Other miscellaneous cause
"""

CAUSES = dict(entry.split(" ", 1) for entry in re.split(r"  |\n", _LISTED.strip()))
